import { renderToString } from "preact-render-to-string";
import styles from "../../../../build/report.css";
import { customProperties, FONT, LIGHT } from "../../styles/palette.ts";
import { fileName, saveFile } from "../files.ts";
import type { Workbench } from "../hooks.ts";
import { gather } from "./findings.ts";
import { Report } from "./Report.tsx";

/** The file runs nothing and fetches nothing, whatever a plan's text holds. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

export async function saveReport(workbench: Workbench): Promise<void> {
  const findings = await gather(workbench);
  const title = findings.document.plan.title ?? findings.description.title;
  const page = (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content={POLICY} />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{title}</title>
        <style
          dangerouslySetInnerHTML={{ __html: `:root{--font:${FONT};${customProperties(LIGHT)}}${styles}` }}
        />
      </head>
      <body>
        <Report title={title} findings={findings} />
      </body>
    </html>
  );
  saveFile(fileName(title, "-report.html"), `<!doctype html>\n${renderToString(page)}\n`, "text/html");
}

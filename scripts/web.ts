// The steps that follow the WebAssembly. They run its code, so they can only be loaded once it is built.
import { checkSizeBudget } from "./assets.ts";
import { buildPackage, packagedEngine } from "./package.ts";
import { checkReference, writeReference } from "./reference.ts";
import { buildSite } from "./site.ts";

export async function build(): Promise<void> {
  buildPackage();
  await buildSite();
}

export async function check(): Promise<void> {
  checkSizeBudget();
  checkReference(await packagedEngine().describe());
}

export async function updateReference(): Promise<void> {
  buildPackage();
  writeReference(await packagedEngine().describe());
}

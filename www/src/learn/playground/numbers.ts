// The playground's numbers. A student checks them against the rows, so none is rounded to look like another.
import { formatPrecise } from "../../views/format.ts";

const BRIEF = { digits: 4, decimals: 2 };
/** To cut off fewer digits than this would save no room. */
const WORTH_CUTTING = 4;

/** Where room is short. An ellipsis shows that digits are left out. */
export function formatBrief(value: number): string {
  const text = formatPrecise(value);
  const [point, lead] = [text.indexOf("."), text.search(/[1-9]/)];
  const end = Math.max(point + 1 + BRIEF.decimals, lead + BRIEF.digits + Number(lead < point));
  return point < 0 || text.length - end < WORTH_CUTTING ? text : `${text.slice(0, end)}…`;
}

// Generated from the Rust types. To update: UPDATE_TYPES=1 cargo test --lib typescript

/**
 * One value of a table or a setting.
 */
export type Cell = null | number | string | boolean | Cell[];

/**
 * A planning problem: settings and flat tables.
 */
export type Plan = { 
/**
 * The format version.
 */
trunkline: number, 
/**
 * The planner's name, such as `access`.
 */
planner: string, 
/**
 * A name for people.
 */
title?: string, 
/**
 * Where the data comes from, and what in it is synthetic.
 */
notes?: string, 
/**
 * Settings by name. One that is left out takes its default.
 */
settings: Record<string, Cell>, 
/**
 * Tables by name.
 */
tables: Record<string, Record<string, Cell>[]>, 
/**
 * What an import filled in or had to decide.
 */
assumptions?: Array<Assumption>, 
/**
 * Outlines to draw under the network.
 */
backdrop?: Backdrop, };

/**
 * The result of a solve. Its JSON is the result file.
 */
export type Outcome = { 
/**
 * The format version.
 */
trunkline: number, 
/**
 * The plan's planner, or `linear` for an LP or MILP file.
 */
planner: string, 
/**
 * The method that ran.
 */
method: string, 
/**
 * What is known.
 */
status: Status, 
/**
 * The value of the design, as the evaluator priced it.
 */
objective: number | null, 
/**
 * No design of the plan is better than this.
 */
bound: number | null, 
/**
 * The distance from the objective to the bound, as a share of the objective.
 */
gap: number | null, 
/**
 * How long the solve took.
 */
seconds: number, 
/**
 * The planner's headline figures for the design.
 */
figures: Record<string, number>, 
/**
 * Why the plan is infeasible.
 */
reasons: Array<string>, 
/**
 * The rows and settings of the plan that the reasons speak of.
 */
at_fault?: Array<Place>, 
/**
 * Caveats, and input that looks like a mistake.
 */
warnings: Array<string>, 
/**
 * The design, and what follows from it.
 */
tables: Record<string, Record<string, Cell>[]>, };

/**
 * What is known about a plan after a solve.
 */
export type Status = "optimal" | "feasible" | "infeasible" | "unbounded" | "unknown";

export type Progress = { 
/**
 * The value of the best design so far.
 */
objective: number | null, 
/**
 * No design is better than this.
 */
bound: number | null, 
/**
 * The distance from the objective to the bound, as a share of the objective.
 */
gap: number | null, 
/**
 * The time since the solve began.
 */
seconds: number, };

/**
 * Something wrong with the input: where, and why.
 */
export type Problem = { 
/**
 * Where it is.
 */
place: Place, 
/**
 * The cause, and the fix where we can tell.
 */
message: string, };

/**
 * A place in the input. The parts that do not apply are absent.
 */
export type Place = { 
/**
 * The line of the file, counted from 1.
 */
line?: number, 
/**
 * The name of the setting.
 */
setting?: string, 
/**
 * The name of the table.
 */
table?: string, 
/**
 * The row of the table, counted from 1.
 */
row?: number, 
/**
 * The name of the column.
 */
column?: string, 
/**
 * Where it stands in the files that the plan was imported from.
 */
origin?: Origin, };

/**
 * A place in an imported file, as the program that made the file would show it.
 */
export type Origin = { 
/**
 * The name of the file.
 */
file: string, 
/**
 * The sheet of a workbook, or the part of a topology.
 */
sheet?: string, 
/**
 * The row of a sheet or the number of a feature, counted from 1.
 */
row?: number, 
/**
 * The line, in a file that has no rows.
 */
line?: number, 
/**
 * The heading of the column.
 */
column?: string, };

/**
 * How values that the user did not give were arrived at, or how an ambiguous file was read.
 */
export type Assumption = { 
/**
 * The setting that was assumed.
 */
setting?: string, 
/**
 * The table that it concerns.
 */
table?: string, 
/**
 * The column. It holds for the rows whose `assumed` lists this name.
 */
column?: string, 
/**
 * What was assumed, as a sentence.
 */
text: string, };

/**
 * Lines of `[lon, lat]`, or of `[x, y]` in a plan on a flat map.
 */
export type Backdrop = { name: string, lines: Array<Array<[number, number]>>, };

/**
 * The part of a network that a table holds. Links and demands have the columns `from` and `to`.
 */
export type Part = "nodes" | "links" | "demands";

/**
 * A file that could be read. A plan's contents are not checked yet, so that its faults can be mended in place.
 */
export type Opened = { "kind": "plan", plan: Plan, } | { "kind": "model", text: string, } | { "kind": "result", planner: string, tables: Record<string, Record<string, Cell>[]>, } | { "kind": "foreign" };

export type Checked = { 
/**
 * The design keeps every rule of the plan.
 */
valid: boolean, 
/**
 * Its value, as the evaluator priced it.
 */
objective: number | null, 
/**
 * The rules that it breaks, as sentences.
 */
violations: Array<string>, 
/**
 * A valid design with its figures and all its tables.
 */
result: Outcome | null, };

/**
 * What the user has said about the files.
 */
export type ImportOptions = { 
/**
 * If absent, the one that a file names, or else the one that suits the files best.
 */
planner?: string, 
/**
 * Sheets to tables, and headings to columns, where the guess is wrong.
 */
map?: Record<string, string>, settings?: Record<string, Cell>, 
/**
 * By the key of the question.
 */
answers?: Record<string, string>, 
/**
 * A question with no answer takes its likeliest.
 */
guess?: boolean, 
/**
 * A sheet adds to the rows of the plan among the files, and does not replace them.
 */
keepRows?: boolean, };

export type Imported = { 
/**
 * With every value that could not be read left in its cell, so that it can be mended there.
 */
plan: Plan, 
/**
 * The decisions of the result that a workbook held.
 */
design: Record<string, Record<string, Cell>[]> | null, 
/**
 * Among the files is a plan or a workbook of this planner's.
 */
is_own: boolean, 
/**
 * Those that had to be interpreted. A workbook that we wrote has none.
 */
sheets: Array<SheetPreview>, questions: Array<Question>, 
/**
 * What was skipped, changed, or looks like a mistake.
 */
notes: Array<Problem>, problems: Array<Problem>, 
/**
 * Nothing is wrong but for settings that no file gives, which can be given later.
 */
is_usable: boolean, };

export type SheetPreview = { 
/**
 * Its name in a `map`.
 */
key: string, origin: Origin, table: string | null, headings: Array<string>, 
/**
 * For each heading, the described column that it is read as.
 */
columns: Array<string | null>, row_count: number, 
/**
 * The first few, and those with problems.
 */
rows: Array<PreviewRow>, };

export type PreviewRow = { number: number, cells: Array<string>, };

export type Question = { key: string, text: string, 
/**
 * The likeliest first.
 */
replies: Array<Reply>, 
/**
 * If not, it is an offer, and the first reply changes nothing.
 */
required: boolean, 
/**
 * The value of the reply that was taken.
 */
answer: string | null, };

export type Reply = { value: string, label: string, };

export type Paste = { table: string, 
/**
 * The row of the cursor, counted from 0.
 */
row: number, 
/**
 * The columns from the cursor to the right.
 */
columns: Array<string>, text: string, };

export type Pasted = { "kind": "cells", plan: Plan, notes: Array<string>, } | { "kind": "sheet" };

export type Format = "xlsx" | "csv" | "zip" | "geojson" | "kml" | "mps" | "lp";

/**
 * All that a result is made of, besides the plan and the design. With these, a result outlives its worker.
 */
export type Snapshot = { method: string, bound: number | null, seconds: number, 
/**
 * Present if the plan is proved infeasible.
 */
reasons: Array<string> | null, 
/**
 * The rows and settings of the plan that the reasons speak of.
 */
at_fault?: Array<Place>, unbounded: boolean, warnings: Array<string>, 
/**
 * The method's own.
 */
figures: Array<[string, number]>, };

/**
 * How much better a design is than a baseline's. Negative if it is worse.
 */
export type Saving = { amount: number, 
/**
 * Of the baseline's objective, if that is positive.
 */
share: number | null, };

export type Sense = "minimise" | "maximise";

export type Description = { 
/**
 * As in a plan's `planner`.
 */
name: string, title: string, 
/**
 * What it answers, in a client's words.
 */
question: string, summary: string, sense: Sense, objective: FigureSpec, 
/**
 * Ends with [`Self::common_settings`].
 */
settings: Array<Field>, tables: Array<TableSpec>, results: Array<TableSpec>, 
/**
 * The most telling first.
 */
figures: Array<FigureSpec>, 
/**
 * `best` first.
 */
methods: Array<MethodSpec>, generator: GeneratorSpec, };

export type TableSpec = { name: string, label: string, help: string, 
/**
 * A plan must have the table, though it may be empty.
 */
required: boolean, part: Part | null, columns: Array<Field>, };

export type FigureSpec = { name: string, label: string, unit: Unit, };

export type MethodSpec = { name: string, label: string, help: string, 
/**
 * A result is compared with this method's, after it has been shown.
 */
baseline: boolean, };

/**
 * What the size of a generated plan counts, and its range.
 */
export type GeneratorSpec = { 
/**
 * A plural, such as "offices".
 */
counts: string, min: number, default: number, max: number, };

export type Field = { name: string, label: string, help: string, kind: Kind, 
/**
 * The cell is a list of `kind`.
 */
list: boolean, unit: Unit, 
/**
 * What an empty cell stands for.
 */
default: Cell, required: boolean, role: Role | null, 
/**
 * The heading that a setting stands under. Those without one come first.
 */
group: string, tradeoff: Tradeoff | null, };

export type Kind = { "type": "number", min: number, max: number, whole: boolean, } | { "type": "text" } | { "type": "flag" } | { "type": "choice", options: Array<string>, } | { "type": "reference", table: string, };

/**
 * What a column means to code that serves every planner.
 */
export type Role = "id" | "position" | "demand" | "lock" | "derived";

/**
 * A setting weighs two figures, both shares, against each other. The page can solve for each value and plot them.
 */
export type Tradeoff = { values: Array<number>, figures: [string, string], };

export type Unit = { quantity: Quantity, 
/**
 * Follows the number and the quantity's own symbol, such as "per month".
 */
suffix: string, };

export type Quantity = "plain" | "money" | "length" | "capacity" | "share";

/**
 * What the page draws for a design, or for the bare plan.
 */
export type Report = { figures: Record<string, number>, view: View, };

/**
 * The positions of a plan's rows. Layers refer to these by row, so they travel only once.
 */
export type Places = { frame: Frame, 
/**
 * For each table with positions, each row's `[lon, lat]` or `[x, y]`.
 */
tables: Record<string, ([number, number] | null)[]>, 
/**
 * For each table that has any, the indexes of the rows whose point was made up. They are only for drawing.
 */
laid_out: Record<string, number[]>, };

export type Frame = { "type": "globe", radius: number, } | { "type": "plane" };

export type View = { 
/**
 * From the bottom up.
 */
layers: Array<Layer>, charts: Array<Chart>, };

/**
 * Items that look alike, and one line of the legend.
 */
export type Layer = { label: string, tone: Tone, shape: Shape, 
/**
 * The row of the plan that each item stands for, and that a click on it selects.
 */
items: Ends, sizes: Sizes | null, 
/**
 * The group of each link, numbered from 0. Each group gets a colour of its own, in place of the tone.
 */
groups: Array<number> | null, 
/**
 * Items are named on the map where there is room.
 */
named: boolean, 
/**
 * The layer is only shown while the map's slider is at the period of this name.
 */
period: string | null, };

/**
 * Rows of one of the plan's tables, by index.
 */
export type Ends = { table: string, rows: Array<number>, };

/**
 * One value per item, which sets its area or width.
 */
export type Sizes = { label: string, unit: Unit, values: Array<number>, };

export type Shape = { "type": "points", mark: Mark, } | { "type": "discs", radius: number, } | { "type": "links", from: Ends, to: Ends, };

export type Mark = "dot" | "circle" | "square" | "diamond";

export type Tone = "faint" | "neutral" | "primary" | "secondary" | "attention";

export type Chart = { "type": "parts", title: string, unit: Unit, parts: Array<Bar>, } | { "type": "lines", title: string, unit: Unit, across: string, series: Array<Series>, };

export type Bar = { label: string, tone: Tone, value: number, };

export type Series = { label: string, tone: Tone, values: Array<number>, };

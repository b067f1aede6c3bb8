// Generated from the Rust types by `npm run format`.

export type Action = "added" | "dropped" | "changed";

export type Algorithm = "dual" | "primal";

/**
 * The new amount of one thing in the design in hand. Its kind, name and detail together tell it from all others.
 */
export type Amendment = { kind: string, name: string, detail: string, 
/**
 * Zero takes it away.
 */
amount: number, place: Array<RowAt>, };

/**
 * What an answer is.
 */
export type AnswerForm = { "type": "one" } | { "type": "several" } | { "type": "number", unit: string, };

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
text: string, 
/**
 * The table's rows are the planner's generated candidates, written in.
 */
adopted?: boolean, };

/**
 * Lines of `[lon, lat]`, or of `[x, y]` in a plan on a flat map.
 */
export type Backdrop = { name: string, lines: Array<Array<[number, number]>>, };

export type Bar = { label: string, tone: Tone, value: number, };

/**
 * What is known of the plan that a trial varies.
 */
export type Baseline = { sense: Sense, objective: number, bound: number | null, 
/**
 * The variant releases locks, rather than setting them.
 */
releases: boolean, 
/**
 * The side with the locks has no design that the other lacks.
 */
is_nested: boolean, };

export type Basis = { 
/**
 * Starts a sentence, such as "The automatic alternate route".
 */
name: string, 
/**
 * Ends it, with what follows for the result.
 */
effect: string, 
/**
 * Its value for each row, by id. One of the whole plan has an empty id.
 */
values: Array<[string, string]>, };

export type Bill = { 
/**
 * What to do, in a sentence.
 */
recommendation: string, sections: Array<BillSection>, 
/**
 * What the design leaves out is worth this much. Nobody pays it, so it is in no section, but an objective in
 * money includes it. Null for a planner that puts no value on what it leaves out.
 */
forgone: number | null, };

export type BillLine = { name: string, amount: number, detail: string, 
/**
 * In the plan's unit, where the planner knows it.
 */
length: number | null, cost: number | null, };

/**
 * The things of one kind.
 */
export type BillSection = { kind: string, 
/**
 * False for what only follows from the decisions, such as tandem minutes.
 */
decided: boolean, 
/**
 * Of the amounts. Null where things are only counted.
 */
unit: Unit | null, amount: number, cost: number | null, 
/**
 * The lines summed by type. A kind with no types has one sum, with an empty name.
 */
sums: Array<BillLine>, lines: Array<BillLine>, };

/**
 * Which fractional variable is split. The first two are the textbook's, kept to show what the third gains.
 */
export type BranchingRule = "first" | "most_fractional" | "pseudo_costs";

export type BusinessCase = { 
/**
 * Whether and when it pays, in two sentences.
 */
summary: string, 
/**
 * The measures in words, in the order of a report.
 */
figures: Array<BusinessFigure>, years: Array<CashYear>, chart: Chart, terms: Terms, stated: Array<StatedTerm>, 
/**
 * Names the terms that are placeholders.
 */
warning: string | null, 
/**
 * What is counted, and how.
 */
notes: Array<string>, 
/**
 * The most that it pays to spend on building one home. Null where the plan's goal has no use for values.
 */
value_per_home: number | null, 
/**
 * The planner gave the build year by year, in place of `build_years`.
 */
is_scheduled: boolean, build_cost: number, homes: number, cost_per_home: number | null, 
/**
 * The build over the most customers of any year, and one connection.
 */
cost_per_customer: number | null, npv: number, 
/**
 * Null unless there is exactly one.
 */
irr: number | null, 
/**
 * Every rate at which the NPV changes sign.
 */
rates_of_return: Array<number>, 
/**
 * From the end of this year on, the cumulative cash is never negative.
 */
payback_year: number | null, 
/**
 * The most that is ever outstanding.
 */
peak_funding: number, 
/**
 * The highest take-up of the curve, once the whole curve is scaled to an NPV of 0. It may exceed 1.
 * Null if no take-up would do.
 */
break_even_take_up: number | null, };

export type BusinessFigure = { 
/**
 * As in the case itself, such as `npv`.
 */
name: string, label: string, text: string, };

/**
 * Costs are positive, and `net` is what is left after them.
 */
export type CashYear = { 
/**
 * From 1.
 */
year: number, 
/**
 * In this year.
 */
homes_built: number, customers: number, 
/**
 * The rise in customers.
 */
sign_ups: number, revenue: number, subsidy: number, build: number, connecting: number, 
/**
 * For the customers.
 */
running: number, upkeep: number, net: number, cumulative: number, 
/**
 * The net, discounted from the end of this year to the start of year 1.
 */
present_value: number, };

/**
 * One value of a table or a setting.
 */
export type Cell = null | number | string | boolean | Cell[];

export type Change = { action: Action, 
/**
 * As in the bill of materials.
 */
kind: string, name: string, unit: Unit | null, before: Holding | null, after: Holding | null, 
/**
 * What it adds to the cost. Negative is a saving.
 */
cost: number | null, 
/**
 * The change in words, such as "2 → 3 DS3s".
 */
phrase: string, 
/**
 * The cost with its sign, or nothing.
 */
cost_text: string, };

export type Chart = { "type": "parts", title: string, unit: Unit, parts: Array<Bar>, } | { "type": "lines", title: string, unit: Unit, across: string, series: Array<Series>, } | { "type": "years", title: string, unit: Unit, years: Array<number>, series: Array<Series>, } | { "type": "flows", title: string, unit: Unit, across: string, flows: Series, balance: Series, } | { "type": "curve", title: string, unit: Unit, across: string, points: Array<[number, number]>, } | { "type": "yield", title: string, points: Array<[number, number]>, } | { "type": "slots", title: string, rings: Array<SlotMap>, };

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

export type Closure = "whole" | "bound" | "infeasible" | "propagation" | "probing" | "abandoned";

export type CodeLine = { text: string, 
/**
 * Its level of indentation.
 */
depth: number, };

export type Comparison = { objective: FigureChange, 
/**
 * How much better the second design is than the first, if there are both and they are priced alike.
 */
saving: Saving | null, 
/**
 * The same in words, which complete "Against the first, the second …".
 */
phrase: string | null, 
/**
 * Why the figures differ for another cause than the designs, or cannot be compared.
 */
caveats: Array<string>, figures: Array<FigureChange>, 
/**
 * By kind, as in the bill of materials.
 */
costs: Array<FigureChange>, 
/**
 * The settings, cells and rows in which the plans differ.
 */
inputs: Array<InputChange>, 
/**
 * What leads from the first design to the second, if there are both.
 */
changes: Array<Change>, };

export type Completed = { 
/**
 * It holds only once every question has an answer.
 */
plan: Plan, questions: Array<Question>, notes: Array<string>, };

export type Completion = { table: string, 
/**
 * Of the rows that are new, or newly named.
 */
ids: Array<string>, 
/**
 * By the key of the question.
 */
answers: Record<string, string>, };

/**
 * The busiest link after a failure.
 */
export type Congestion = { 
/**
 * With its direction, such as "Lyon → Paris". Empty if no link carries anything.
 */
link: string, utilisation: number, is_over_threshold: boolean, };

export type Constraint = { name: string, 
/**
 * By rising variable, with no repeats and no zeros.
 */
terms: Array<[number, number]>, lower: number | null, upper: number | null, };

/**
 * How much worse the objective is with a restriction than without it.
 */
export type Cost = { 
/**
 * Between the two designs that were found. Negative is a gain.
 */
amount: number, 
/**
 * Between the two optima it is at least this, if the bounds tell.
 */
least: number | null, 
/**
 * And at most this.
 */
most: number | null, 
/**
 * The gaps exceed the amount, so only the range means anything.
 */
is_range: boolean, };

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
 * The first whose condition holds takes the place of `objective`.
 */
other_objectives: Array<OtherObjective>, 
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

/**
 * Rows of one of the plan's tables, by index.
 */
export type Ends = { table: string, rows: Array<number>, };

export type Exploration = { 
/**
 * As it was typed, even if it was solved relaxed.
 */
model: Model, outcome: Outcome, trace: Trace, 
/**
 * For an LP with an optimum.
 */
ranges: Ranges | null, };

export type Fact = { label: string, value: number, unit: Unit, };

export type Failure = { 
/**
 * The id of the row, or the name of the group or the leased line.
 */
name: string, kind: FailureKind, 
/**
 * What is interrupted, before any recovery.
 */
hit: number, 
/**
 * What stays lost after the best recovery that was found.
 */
lost: number, 
/**
 * The same, as a share of the total.
 */
lost_share: number, 
/**
 * No recovery loses less. It equals `lost` unless time ran out.
 */
least_lost: number, 
/**
 * What the recovery adds to the objective while it lasts.
 */
extra_cost: number | null, 
/**
 * The loss in words or, where nothing is lost, what the recovery costs.
 */
loss: string, 
/**
 * The ids of the rows that fail, by table.
 */
down: { [key in string]: Array<string> }, 
/**
 * For a link that the plan has no row for, the ids of its two ends.
 */
between: { [key in string]: Array<string> }, 
/**
 * The places that lose some of their service.
 */
cut_off: { [key in string]: Array<string> }, 
/**
 * The links or sites that take over traffic.
 */
relief: { [key in string]: Array<string> }, 
/**
 * In an IP network, the busiest link after it.
 */
congestion: Congestion | null, };

export type FailureKind = "link" | "node" | "group";

export type Failures = { 
/**
 * What is at stake, such as "Traffic".
 */
label: string, unit: Unit, 
/**
 * All that the design serves while nothing has failed.
 */
total: number, 
/**
 * What the network does to recover.
 */
recovery: string, 
/**
 * The worst of them, in a sentence or two.
 */
summary: string, 
/**
 * The worst first, and at most 5,000.
 */
failures: Array<Failure>, 
/**
 * How many more there was no time to try.
 */
untried: number, };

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
group: string, tradeoff: Tradeoff | null, 
/**
 * It only applies where another column of the row, or another setting, has a certain value.
 */
only_where: Array<string> | null, 
/**
 * Of a decision that the plan itself has for today: the columns that may hold it in the row that it is about.
 * The first that is given counts. The planner's method `present` then prices today's design.
 */
today_in?: Array<string>, };

export type FigureChange = { label: string, unit: Unit, before: number | null, after: number | null, 
/**
 * After less before, if both plans have the same unit.
 */
change: number | null, 
/**
 * The three in words, each side in its own unit.
 */
texts: [string, string, string], 
/**
 * The words of the unit, where the texts leave them out.
 */
unit_text: string, };

export type FigureSpec = { name: string, label: string, unit: Unit, };

/**
 * A column that sorts the rows into a few kinds.
 */
export type Filter = { heading: string, 
/**
 * Those that are left out first, and then the commonest.
 */
values: Array<FilterValue>, };

export type FilterValue = { value: string, count: number, is_skipped: boolean, };

export type Format = "xlsx" | "csv" | "zip" | "gpkg" | "geojson" | "kml" | "mps" | "lp";

export type Frame = { "type": "globe", radius: number, } | { "type": "plane" };

/**
 * What the size of a generated plan counts, and its range.
 */
export type GeneratorSpec = { 
/**
 * A plural, such as "offices".
 */
counts: string, min: number, default: number, max: number, };

export type Holding = { amount: number, detail: string, 
/**
 * Its place on the map, or a line: each `[lon, lat]` or `[x, y]`.
 */
points: Array<[number, number]>, };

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
map?: Record<string, string>, 
/**
 * Headings to the units of their columns, where those are missing or wrong.
 */
units?: Record<string, string>, 
/**
 * `HEADING:ROW` to the text that replaces that cell's.
 */
cells?: Record<string, string>, settings?: Record<string, Cell>, 
/**
 * Headings to the values whose rows are left out, in place of the usual ones.
 */
skip?: Record<string, string[]>, 
/**
 * Headings to the only values whose rows are read.
 */
only?: Record<string, string[]>, 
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
keepRows?: boolean, 
/**
 * The files only name places, and the user will enter the links and the traffic. So none are made up.
 */
placesOnly?: boolean, 
/**
 * The user will be shown the map, and can place a node with a click. So where it stands is not asked.
 */
canPoint?: boolean, };

export type Imported = { 
/**
 * With every value that could not be read left in its cell, so that it can be mended there.
 */
plan: Plan, 
/**
 * The decisions of the result that a workbook held, or that another planner handed over.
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
is_usable: boolean, 
/**
 * What is wrong can be mended in the plan: its check finds that again, and no value awaits a change of unit.
 */
can_open: boolean, to_place: ToPlace | null, };

/**
 * The terms sum to at most `limit`.
 */
export type Inequality = { terms: Array<[number, number]>, limit: number, };

/**
 * A setting, a cell, or a whole row that one plan lacks.
 */
export type InputChange = { action: Action, 
/**
 * Null for a setting.
 */
table: string | null, 
/**
 * Its id, or the ids that it joins.
 */
row: string | null, 
/**
 * The setting or column. Null for a whole row.
 */
field: string | null, before: Cell, after: Cell, 
/**
 * Its place, in the page's labels.
 */
what: string, 
/**
 * The change in words, such as "2 → 3".
 */
how: string, };

export type Inquiry = { "ask": "bill" } | { "ask": "premises", seconds: number, } | { "ask": "why", row: RowName, } | { "ask": "portrait", row: RowName, } | { "ask": "business" } | { "ask": "values" } | { "ask": "locks", row: RowName | null, } | { "ask": "failures", seconds: number, } | { "ask": "outage", down: { [key in string]: Array<string> }, } | { "ask": "protection" } | { "ask": "ip" } | { "ask": "taken" } | { "ask": "drawn", rows: { [key in string]: Array<string> }, } | { "ask": "changes" } | { "ask": "compare" };

export type Kind = { "type": "number", min: number, max: number, whole: boolean, } | { "type": "text" } | { "type": "flag" } | { "type": "choice", options: Array<string>, } | { "type": "reference", table: string, };

/**
 * Items that look alike, and one line of the legend.
 */
export type Layer = { label: string, tone: Tone, shape: Shape, 
/**
 * The row of the plan that each item stands for, and that a click on it selects.
 */
items: Ends, sizes: Sizes | null, 
/**
 * The group of each item, numbered from 0. Each group gets a colour, in place of the tone. Groups of points
 * are areas, and differ in colour from their neighbours.
 */
groups: Array<number> | null, 
/**
 * Items are named on the map where there is room.
 */
named: boolean, 
/**
 * The layer is only shown while the map's slider is at the period of this name.
 */
period: string | null, 
/**
 * Its links are streets: they are drawn as bands under all else, and with their names.
 */
streets?: boolean, 
/**
 * Its items are directions of links. Each is drawn as an arrow from its start to the middle of the link.
 */
arrows?: boolean, };

/**
 * One layer of the player's map. A thing with one place is a mark, with several a line, and with none only listed.
 */
export type LayerStyle = { 
/**
 * A plural, such as "Hubs".
 */
kind: string, tone: Tone, mark: Mark, 
/**
 * Of the amounts, where they set the size or width.
 */
unit: Unit | null, 
/**
 * A disc of this radius is drawn around each mark.
 */
radius: number | null, 
/**
 * It stays off the map, where it would only hide the rest.
 */
hidden: boolean, 
/**
 * Its lines are directions of links, and its amounts their utilisations.
 */
arrows: boolean, };

/**
 * A variable that ends a step of length `room / rate`.
 */
export type Limit = { variable: number, room: number, rate: number, };

export type Loss = { circuits: number, 
/**
 * The share of calls that find every circuit busy.
 */
blocking: number, 
/**
 * In Erlangs.
 */
overflow: number, };

export type Mark = "dot" | "circle" | "square" | "diamond";

export type MethodSpec = { name: string, label: string, help: string, 
/**
 * A result is compared with this method's, after it has been shown.
 */
baseline: boolean, };

export type Model = { sense: Sense, 
/**
 * The constant of the objective.
 */
offset: number, variables: Array<Variable>, constraints: Array<Constraint>, };

/**
 * A planner that a design can be handed to.
 */
export type NextStep = { planner: string, 
/**
 * What it would be for.
 */
label: string, };

/**
 * A file that could be read. A plan's contents are not checked yet, so that its faults can be mended in place.
 */
export type Opened = { "kind": "project", project: Project, } | { "kind": "model", text: string, } | { "kind": "result", result: StoredResult, } | { "kind": "foreign" };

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
 * What a plan optimises instead, where a setting has a certain value.
 */
export type OtherObjective = { when: Array<string>, sense: Sense, objective: FigureSpec, };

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
 * A mark of the plan's inputs. The bound holds for a plan with the same mark. Empty for an LP or MILP file.
 */
plan_digest: string, 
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
 * The links that the fix in the reasons would widen, each with the utilisation that it would otherwise have.
 */
overloads?: Array<Overload>, 
/**
 * Caveats, and input that looks like a mistake.
 */
warnings: Array<string>, 
/**
 * The made-up numbers that the warnings name.
 */
placeholders?: Array<Placeholders>, 
/**
 * The design, and what follows from it.
 */
tables: Record<string, Record<string, Cell>[]>, };

/**
 * A link that would have to carry more than it can.
 */
export type Overload = { 
/**
 * The table of links.
 */
table: string, 
/**
 * From 1.
 */
row: number, 
/**
 * What it would carry, as a share of its limit.
 */
utilisation: number, };

/**
 * The part of a network that a table holds. Links and demands have the columns `from` and `to`.
 */
export type Part = "nodes" | "links" | "demands";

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
 * The key of the import's question, if the problem is that this has no answer.
 */
question?: string, 
/**
 * Where it stands in the files that the plan was imported from.
 */
origin?: Origin, };

/**
 * Numbers of one kind that a result rests on, and that were made up.
 */
export type Placeholders = { are_prices: boolean, heading: string, values: Array<string>, advice: string, 
/**
 * All of that as one of the result's warnings.
 */
warning: string, };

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
laid_out: Record<string, number[]>, 
/**
 * For a table of links that can have shapes, the points that each passes between its ends. A table of lines,
 * which have no ends in the plan, has all of their points here.
 */
shapes: Record<string, [number, number][][]>, 
/**
 * For a table of places that can have outlines, the corners of each. Such a plan is drawn as a street map.
 */
outlines: Record<string, [number, number][][]>, 
/**
 * For a table of links that can have names, such as those of streets, the name of each.
 */
names: Record<string, string[]>, 
/**
 * Whose data this is, if the plan says.
 */
credit: string, };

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
 * Whose data the map shows, such as "© OpenStreetMap contributors".
 */
credit?: string, 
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
backdrop?: Backdrop, 
/**
 * Sweeps that are worth running on it.
 */
sweeps?: Array<Sweep>, };

/**
 * [`Why`] without its second plan, which is slow to hand over if it is large.
 */
export type Portrait = { taken: boolean | null, facts: Array<Fact>, path: { [key in string]: Array<string> }, demands: Array<Fact>, has_opposite: boolean, };

export type Premises = { 
/**
 * The label and the value of each setting that bore on the result.
 */
settings: Array<[string, string]>, 
/**
 * What the design need not survive, as a sentence.
 */
unprotected: string | null, };

export type Present = { 
/**
 * As in a result.
 */
tables: Record<string, Record<string, Cell>[]>, };

export type PreviewRow = { number: number, cells: Array<string>, 
/**
 * For each cell, its name in `cells`, if it can be mended.
 */
keys: Array<string | null>, 
/**
 * For each cell, what is wrong with it.
 */
problems: Array<string | null>, };

/**
 * How the primal simplex picks the entering variable, and the dual the leaving one.
 */
export type Pricing = "steepest" | "dantzig" | "bland";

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

export type Project = { 
/**
 * The format version.
 */
trunkline: number, 
/**
 * At least one. They have different names, and the same planner.
 */
scenarios: Array<Scenario>, };

export type Quantity = "plain" | "money" | "length" | "capacity" | "share";

export type Question = { key: string, text: string, form: AnswerForm, 
/**
 * The likeliest first.
 */
replies: Array<Reply>, 
/**
 * If not, it is an offer, and the first reply changes nothing.
 */
required: boolean, 
/**
 * The value of the reply that was taken, or those of several as a JSON list, or the number.
 */
answer: string | null, };

/**
 * Each from the least to the most, with `None` for no limit.
 */
export type Ranges = { 
/**
 * By variable, the costs at which the solution stays optimal.
 */
costs: Array<[number | null, number | null]>, 
/**
 * By row, the bounds over which its dual holds.
 */
bounds: Array<[number | null, number | null]>, };

export type Reply = { value: string, label: string, };

/**
 * What the page draws for a design, or for the bare plan.
 */
export type Report = { figures: Record<string, number>, view: View, 
/**
 * Only for the bare plan.
 */
bases: Array<Basis>, 
/**
 * Only for a design.
 */
next_steps: Array<NextStep>, };

/**
 * What a column means to code that serves every planner.
 */
export type Role = "id" | "position" | "demand" | "lock" | "risk" | "label" | "business" | "pin" | "count" | "protection" | "aim" | "existing" | "shape" | "derived";

/**
 * A row of one of the plan's tables.
 */
export type RowAt = { table: string, index: number, };

/**
 * A row of a plan, as a user names it.
 */
export type RowName = { table: string, id: string, };

/**
 * How much better a design is than a baseline's. Negative if it is worse.
 */
export type Saving = { amount: number, 
/**
 * Of the baseline's objective, if that is positive.
 */
share: number | null, };

export type Scenario = { name: string, plan: Plan, 
/**
 * The network as it is today.
 */
present?: Present, 
/**
 * The last result, which may be of an earlier version of the plan.
 */
result?: StoredResult, };

/**
 * Which way an objective is better.
 */
export type Sense = "minimise" | "maximise";

export type Series = { label: string, tone: Tone, values: Array<number>, };

export type Shape = { "type": "points", mark: Mark, } | { "type": "discs", radius: number, } | { "type": "links", from: Ends, to: Ends, };

export type SheetPreview = { 
/**
 * Its name in a `map`.
 */
key: string, origin: Origin, table: string | null, is_hidden: boolean, 
/**
 * What its columns can be read as.
 */
fields: Array<Field>, headings: Array<string>, 
/**
 * For each heading, the described column that it is read as.
 */
columns: Array<string | null>, 
/**
 * For each heading, what became of it instead: it went to another table, or was left out.
 */
lent: Array<string | null>, 
/**
 * For each heading of numbers, the unit that they were read in. It is empty for the plan's own.
 */
units: Array<string | null>, 
/**
 * The columns by which rows are left out, or could be.
 */
filters: Array<Filter>, 
/**
 * Without those.
 */
row_count: number, 
/**
 * The first few, those with problems, and those that were mended.
 */
rows: Array<PreviewRow>, };

/**
 * A plan, and a result for it if there is one.
 */
export type Side = { plan: Plan, result?: Partial<StoredResult>, };

/**
 * What the reduced costs measure.
 */
export type SimplexGoal = "objective" | "violation" | "shifted";

/**
 * One value per item, which sets its area or width.
 */
export type Sizes = { label: string, unit: Unit, values: Array<number>, };

/**
 * Consecutive slots of a span.
 */
export type SlotBand = { span: number, first: number, count: number, 
/**
 * How many spans their traffic rides, or zero if a crossing takes them.
 */
ride: number, has_interchange: boolean, };

export type SlotMap = { 
/**
 * In the table `rings`.
 */
row: number, name: string, spans: Array<string>, slots: number, bands: Array<SlotBand>, };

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
at_fault?: Array<Place>, overloads?: Array<Overload>, unbounded: boolean, warnings: Array<string>, 
/**
 * The method's own.
 */
figures: Array<[string, number]>, };

export type SolverStep = { "basis": { pivots: number, objective: number, violation: number, tableau: Tableau | null, } } | { "enter": { variable: number, rate: number, rises: boolean, candidates: number, goal: SimplexGoal, } } | { "ratio": { entering: number, leaving: number | null, length: number | null, candidates: number, 
/**
 * The tightest of the candidates.
 */
limits: Array<Limit>, } } | { "leave": { variable: number, value: number, bound: number, candidates: number, } } | { "dual_ratio": { leaving: number, entering: number | null, flips: number, candidates: number, 
/**
 * The tightest of the candidates.
 */
limits: Array<Limit>, } } | "optimal" | "infeasible" | { "presolve": { restarts: number, variables: number, rows: number, } } | { "solve": { node: number, bound: number, fractional: number, } } | { "cut": { node: number, count: number, cuts: Array<Inequality>, } } | { "narrow": { node: number, variable: number, limit: number, up: boolean, } } | { "split": { node: number, variable: number, value: number, down: number, up: number, } } | { "close": { node: number, why: Closure, bound: number | null, best: number | null, } };

/**
 * One of the terms, in words.
 */
export type StatedTerm = { name: string, label: string, text: string, 
/**
 * The plan does not give it, and its default is made up.
 */
is_placeholder: boolean, };

/**
 * What is known about a plan after a solve.
 */
export type Status = "optimal" | "feasible" | "infeasible" | "unbounded" | "unknown";

/**
 * A result as it is read back. Its design is priced afresh, and the rest only holds for the plan of its digest.
 */
export type StoredResult = { planner: string, method: string, status: string, objective: number | null, bound: number | null, gap: number | null, seconds: number, plan_digest: string, figures: Record<string, number>, reasons: Array<string>, at_fault?: Array<Place>, overloads?: Array<Overload>, warnings: Array<string>, placeholders?: Array<Placeholders>, tables: Record<string, Record<string, Cell>[]>, };

/**
 * Values to try for one numeric setting.
 */
export type Sweep = { title: string, setting: string, values: Array<number>, };

export type Switches = { 
/**
 * Integer variables may take fractions.
 */
relax: boolean, algorithm: Algorithm, pricing: Pricing, scaling: boolean, perturbation: boolean, 
/**
 * With it comes the tightening of bounds at each node.
 */
presolve: boolean, cuts: boolean, heuristics: boolean, branching: BranchingRule, strong_branching: boolean, };

export type TableSpec = { name: string, label: string, help: string, 
/**
 * A plan must have the table, though it may be empty.
 */
required: boolean, part: Part | null, columns: Array<Field>, };

/**
 * B⁻¹[A I], read off the solver's own factors.
 */
export type Tableau = { 
/**
 * The basic variable of each row.
 */
basic: Array<number>, rows: Array<Array<number>>, 
/**
 * By variable, like the next.
 */
values: Array<number>, reduced_costs: Array<number>, goal: SimplexGoal, };

export type Terms = { take_up: Array<number>, revenue_per_customer: number, cost_per_customer: number, upkeep: number, connection_cost: number, subsidy: number, subsidy_per_home: number, build_years: number, discount_rate: number, horizon: number, };

/**
 * A node whose position was assumed, and which the user may well know. Its one link leads to the nearest junction.
 */
export type ToPlace = { table: string, row: number, 
/**
 * What it is, such as "exchange".
 */
name: string, };

export type Tone = "faint" | "neutral" | "primary" | "secondary" | "attention" | "alarm";

export type Trace = { heading: TraceHeading, 
/**
 * The last has the type `end`.
 */
steps: Array<TraceStep>, };

export type TraceHeading = { 
/**
 * The format version.
 */
trunkline: number, planner: string, method: string, pseudocode: Array<CodeLine>, looks: Array<LayerStyle>, 
/**
 * The cap left out at least this many steps. With any, the changes stop short of the result's design.
 */
dropped: number, };

export type TraceStep = { 
/**
 * The method's own name for it, or `keep`, `bound` or `end`.
 */
type: string, 
/**
 * An index into the pseudocode.
 */
line: number | null, text: string, 
/**
 * The fields of the typed step. Rows of the plan are counted from 0.
 */
data: unknown, focus: Array<Array<RowAt>>, considered: Array<Array<RowAt>>, changes: Array<Amendment>, 
/**
 * The objective of the design in hand, where the step knows it.
 */
value: number | null, 
/**
 * The objective of the best design so far.
 */
best: number | null, bound: number | null, };

/**
 * A setting weighs two figures, both shares, against each other. The page can solve for each value and plot them.
 */
export type Tradeoff = { values: Array<number>, figures: [string, string], };

export type Trial = { plan: Plan, baseline: Baseline, 
/**
 * What limits the meaning of its cost, as a sentence.
 */
caveat: string | null, };

/**
 * What was typed into one cell or setting of the page.
 */
export type Typed = { 
/**
 * The name of its field, and the suffix of that one's unit. Tables may share a name.
 */
field: [string, string], 
/**
 * It is a list of the field's values, even if the field takes one.
 */
list: boolean, text: string, };

export type Unit = { quantity: Quantity, 
/**
 * Follows the number and the quantity's own symbol, such as "per month".
 */
suffix: string, };

export type Valued = { plan: Plan, 
/**
 * What was set, as a sentence.
 */
summary: string, };

/**
 * In JSON, an infinite bound is null.
 */
export type Variable = { name: string, cost: number, lower: number | null, upper: number | null, integer: boolean, };

export type View = { 
/**
 * From the bottom up.
 */
layers: Array<Layer>, charts: Array<Chart>, };

/**
 * What a trial's result says.
 */
export type Weighed = { 
/**
 * Null if the trial has no design.
 */
cost: Cost | null, 
/**
 * Completes "Doing without it …".
 */
phrase: string, };

export type Why = { 
/**
 * Whether the design has it. Null for a row that is no choice.
 */
taken: boolean | null, 
/**
 * What it carries and what it costs.
 */
facts: Array<Fact>, 
/**
 * The ids of the links that serve it, in order, such as a home's fibre path.
 */
path: { [key in string]: Array<string> }, 
/**
 * For a link of an IP network, the demands on it, the largest first.
 */
demands: Array<Fact>, 
/**
 * The plan that must do without it, or must add it.
 */
opposite: Trial | null, };

// One tiny plan for each planner, with figures that are worked out in the comments and by no code of ours.
//
// `lock` is a row, the lock to put on it, and what that costs. `doubled` is the optimum at a growth of 2.
// `worst` is the largest loss of any failure, and `cut` that of one named failure.
import { VALLEY } from "./plans.js";

const plan = (planner, settings, tables) => ({
  trunkline: 1,
  planner,
  title: `Tiny ${planner}`,
  settings,
  tables,
});
const link = (id, more) => ({ id, from: id[0], to: id[1], ...more });
const TRIANGLE = [
  { id: "A", x: 0, y: 0 },
  { id: "B", x: 10, y: 0 },
  { id: "C", x: 5, y: 8 },
];

export const WORKED = {
  // A DS1 is one circuit, and B(n, 1) is 1/2, 1/5, 1/16. A is its own hub with two DS1s: 20 + 6 + 100/5 = 46.
  // B has one DS1 to P: 15 + 1 + 25 × B(1, 1/4) = 21. Without A's hub, its two DS1s go to P: 40 + 1 + 20 = 61.
  // Doubled, A has four: 40 + 12 + 200 × B(4, 2), with B(4, 2) = 2/21. B has one: 16 + 50 × 1/3.
  access: {
    plan: plan(
      "access",
      {
        pop: "P",
        days: 1,
        period_minutes: 1,
        circuits_per_ds1: 1,
        ds1_per_ds3: 2,
        ds1_fixed: 10,
        ds1_per_mile: 1,
        ds3_fixed: 5,
        ds3_per_mile: 0,
        multiplexer: 1,
        tandem_fixed: 100,
        tandem_per_mile: 0,
      },
      {
        sites: [
          { id: "P", x: 0, y: 0 },
          { id: "A", x: 10, y: 0, erlangs: [1] },
          { id: "B", x: 0, y: 5, erlangs: [0.25], hub: false },
        ],
      },
    ),
    optimum: 67,
    lock: ["sites", "A", "out", 15],
    doubled: 52 + 400 / 21 + 16 + 50 / 3,
    worst: 1.25,
    cut: ["B", 0.25],
  },

  // Middle covers 400 + 500, and North 300 + 400.
  coverage: {
    plan: { ...VALLEY, settings: { open: 1, radius: 6 } },
    optimum: 900,
    lock: ["sites", "Middle", "out", 200],
    doubled: 1800,
    worst: 900,
    cut: ["Middle", 900],
  },

  // At δ = 1/2, both direct score (1 + 0.45) / 2. With the small one over C it is (3/2 + 3/4) / 2.
  // Doubled, both still fit directly: (1 + 0.9) / 2. If AB is cut, only the small one fits round by C.
  routing: {
    plan: plan(
      "routing",
      {},
      {
        nodes: TRIANGLE,
        trunks: [
          link("AB", { bandwidth: 20, delay: 1 }),
          link("AC", { bandwidth: 4, delay: 1 }),
          link("CB", { bandwidth: 4, delay: 1 }),
        ],
        circuits: [
          { id: "large", from: "A", to: "B", bandwidth: 6 },
          { id: "small", from: "A", to: "B", bandwidth: 3 },
        ],
      },
    ),
    optimum: 0.725,
    lock: ["trunks", "AC", "in", 0.4],
    doubled: 0.95,
    worst: 9,
    cut: ["AB", 6],
  },

  // One unit of a ring takes 48 each way round, and costs 4 ADMs a link. Upper is 12 + 300, and Lower 12 + 350.
  // Doubled, 120 DS3s need a second unit. A ring survives one cut, but not the two in the duct.
  rings: {
    plan: plan(
      "rings",
      { adm: 1, terminator: 0, dacs: 0 },
      {
        nodes: [...TRIANGLE, { id: "D", x: 5, y: -8 }],
        links: ["AB", "BC", "CA", "BD", "DA"].map((id) =>
          link(id, {
            length: 10,
            unit_cost: id === "BD" ? 150 : 100,
            ...(["AB", "BC"].includes(id) && { risk_groups: ["duct"] }),
          }),
        ),
        rings: [
          { id: "Upper", links: ["AB", "BC", "CA"] },
          { id: "Lower", links: ["AB", "BD", "DA"] },
        ],
        demands: [{ from: "A", to: "B", ds3: 60 }],
      },
    ),
    optimum: 312,
    lock: ["rings", "Upper", "out", 50],
    doubled: 324,
    worst: 60,
    cut: ["AB", 0],
  },

  // 10 owned circuits on AB, and 4 new on AC: 10 + 8. Round by C, each of the ten costs 4.
  // Doubled: 12 owned, 8 round by C, and 8 on AC: 12 + 32 + 16. Nothing is spare, and all traffic ends at A.
  capacity: {
    plan: plan(
      "capacity",
      {},
      {
        nodes: TRIANGLE,
        facilities: [
          link("AB", { owned: 12, owned_cost: 1, new_cost: 5 }),
          link("AC", { new_cost: 2 }),
          link("CB", { new_cost: 2 }),
        ],
        demands: [
          { from: "A", to: "B", circuits: [10] },
          { from: "A", to: "C", circuits: [4] },
        ],
      },
    ),
    optimum: 18,
    lock: ["facilities", "AB", "out", 30],
    doubled: 60,
    worst: 14,
    cut: ["AB", 10],
  },

  // AB's 4 circuits ride the final links: two units and 18 circuits. With its own, it is three units and 14.
  // Doubled, the final links are full, so AB gets a unit: 300 + 28. Every circuit passes C, and 5 + 4 pass AC.
  expansion: {
    plan: plan(
      "expansion",
      { years: [0] },
      {
        nodes: TRIANGLE,
        systems: [{ id: "S", capacity: 10, unit_cost: 100, circuit_cost: 1 }],
        links: [
          link("AC", { kind: "final", circuits: [5] }),
          link("CB", { kind: "final", circuits: [5] }),
          link("AB", { kind: "high_usage", circuits: [4] }),
        ],
      },
    ),
    optimum: 218,
    lock: ["links", "AB", "in", 96],
    doubled: 328,
    worst: 14,
    cut: ["AC", 9],
  },

  // A and B save 16, for 5 + 3 trunks. C adds 1 and takes 3 more. Doubled, A and B save 32 and take 6.
  rehoming: {
    plan: plan(
      "rehoming",
      {},
      {
        offices: [
          [10, 2],
          [6, 1],
          [1, 3],
        ].map(([saving, load], index) => ({ ...TRIANGLE[index], saving, load: [load] })),
        technologies: [{ id: "T", fixed: 5, per_trunk: 1 }],
      },
    ),
    optimum: 8,
    lock: ["offices", "C", "in", 2],
    doubled: 21,
  },

  // On the line H, U, V, G, the hub H costs 10 + 9 of conduit + 2 × 1 + 3 × 2 of cable. G costs 20 + 9 + 3 + 4.
  // Doubled, only the cable doubles. Both users hang on HU, and V alone on UV.
  conduit: {
    plan: plan(
      "conduit",
      {},
      {
        nodes: [
          { id: "H", x: 0, y: 0, role: "hub", hub_cost: 10 },
          { id: "U", x: 5, y: 3, role: "user", demand: 2 },
          { id: "V", x: 10, y: 3, role: "user", demand: 3 },
          { id: "G", x: 15, y: 0, role: "hub", hub_cost: 20 },
        ],
        edges: [
          ["HU", 5],
          ["UV", 4],
          ["VG", 5],
        ].map(([id, conduit]) => link(id, { conduit_cost: conduit, cable_cost: 1 })),
      },
    ),
    optimum: 27,
    lock: ["nodes", "H", "out", 9],
    doubled: 35,
    worst: 5,
    cut: ["UV", 3],
  },

  // A and B have two homes each. F costs 9 to reach and is worth 5, so it is left out. Trenches of 15, four homes,
  // two splitters and F's value make 26. The cabinet C adds 4, and 2 × 10 + 4 × 1 of fibre. Without it, four fibres
  // run 11 each. Doubled, it is 15 + 8 + 4 + 5, and 4 + 40 + 8.
  fibre: {
    plan: plan(
      "fibre",
      { split: 2, splitter_cost: 1, cabinet_cost: 4, home_cost: 1 },
      {
        nodes: [
          { id: "X", x: 0, y: 0, role: "exchange" },
          { id: "C", x: 10, y: 0, role: "junction", cabinet: true },
          { id: "A", x: 13, y: 4, homes: 2 },
          { id: "B", x: 13, y: -4, homes: 2 },
          { id: "F", x: 18, y: 0, value: 5 },
        ],
        edges: [
          ["XC", 10, 10],
          ["CA", 1, 2],
          ["CB", 1, 3],
          ["CF", 2, 9],
        ].map(([id, length, cost]) => link(id, { length, trench_cost: cost })),
        cables: [{ id: "Single", fibres: 1, cost_per_length: 1 }],
      },
    ),
    optimum: 54,
    lock: ["nodes", "C", "out", 16],
    doubled: 84,
    worst: 4,
    cut: ["CA", 2],
  },
};

// A sends 12 to D, by B today, which fills 10 to 120%. A tie sends 6 each way, and the way by C alone fills 20 to 60%
// too. An IP plan holds today's design itself, so the tests of locks and of today that the others share do not apply.
export const DIAMOND = plan(
  "igp",
  { capacity_unit: "Gbit/s" },
  {
    nodes: [
      { id: "A", x: 0, y: 0 },
      { id: "B", x: 10, y: 6 },
      { id: "C", x: 10, y: -6 },
      { id: "D", x: 20, y: 0 },
    ],
    links: [
      ["AB", 10, 1],
      ["BD", 10, 1],
      ["AC", 20, 2],
      ["CD", 20, 2],
    ].map(([id, bandwidth, metric]) => link(id, { bandwidth, metric })),
    demands: [{ from: "A", to: "D", traffic: [12] }],
  },
);

export function withLock(plan, table, id, lock) {
  const rows = plan.tables[table].map((row) => (row.id === id ? { ...row, lock } : row));
  return { ...plan, tables: { ...plan.tables, [table]: rows } };
}

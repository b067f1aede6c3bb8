// Plans that the Node and browser tests share.

/** Three towns in a row. North with either other site covers all 1,200; alone, Middle is best with 900. */
export const VALLEY = {
  trunkline: 1,
  planner: "coverage",
  title: "Valley",
  settings: { open: 2, radius: 6 },
  tables: {
    areas: [
      { id: "Top", x: 0, y: 20, weight: 300, owner: "Ada" },
      { id: "Upper", x: 0, y: 10, weight: 400 },
      { id: "Lower", x: 0, y: 0, weight: 500 },
    ],
    sites: [
      { id: "North", x: 0, y: 15 },
      { id: "Middle", x: 0, y: 5 },
      { id: "South", x: 0, y: -5 },
    ],
  },
};

/** Overlapping discs on an even scatter, which no solver proves in the time of a test. */
export function hardPlan(count = 3000) {
  let state = 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const points = Array.from({ length: count }, (_, index) => ({
    id: `P${index}`,
    x: 100 * random(),
    y: 100 * random(),
  }));
  const areas = points.map((point) => ({ ...point, weight: 1 + random() }));
  return {
    trunkline: 1,
    planner: "coverage",
    title: "Scatter",
    settings: { open: 90, radius: 6 },
    tables: { areas, sites: points },
  };
}

export const KNAPSACK_LP = `Maximize
 value: 10 gold + 6 silver + 4 bronze
Subject To
 weight: 5 gold + 4 silver + 3 bronze <= 8
Binary
 gold silver bronze
End
`;

// Draws the tutorial's town, which is made up, as OpenStreetMap's PBF: npx tsx scripts/tutorial-town.ts
import { writeFileSync } from "node:fs";
import { deflateSync } from "node:zlib";

/** Metres east and north of the market cross. */
type Point = [number, number];
type Tags = Record<string, string>;

const FILE = "docs/tutorial/Wrenfield.osm.pbf";
const [LON, LAT] = [-0.42, 53.33];
const METRES_PER_DEGREE = 111_195;
const STEP_METRES = 14;

let seed = 7;
/** From 0 to 1, and the same in every run. */
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
const between = (least: number, most: number) => least + (most - least) * random();
const distance = (a: Point, b: Point) => Math.hypot(a[0] - b[0], a[1] - b[1]);

const ways: { points: Point[]; tags: Tags }[] = [];
const streetPoints: Point[] = [];
const plots: { centre: Point; radius: number }[] = [];

/** A Catmull–Rom curve. Streets meet where they share one of the given points. */
function street(tags: Tags, ...coordinates: number[]): Point[] {
  const last = coordinates.length / 2 - 1;
  const given = (index: number): Point => {
    const place = 2 * Math.min(Math.max(index, 0), last);
    return [coordinates[place] ?? 0, coordinates[place + 1] ?? 0];
  };
  const points = Array.from({ length: last }, (_, index) => {
    const [a, b, c, d] = [given(index - 1), given(index), given(index + 1), given(index + 2)];
    const steps = Math.ceil(distance(b, c) / STEP_METRES);
    const along = (axis: 0 | 1, t: number) =>
      b[axis] +
      (t * (c[axis] - a[axis]) +
        t ** 2 * (2 * a[axis] - 5 * b[axis] + 4 * c[axis] - d[axis]) +
        t ** 3 * (3 * (b[axis] - c[axis]) + d[axis] - a[axis])) /
        2;
    return Array.from({ length: steps }, (_, step): Point => [
      along(0, step / steps),
      along(1, step / steps),
    ]);
  }).flat();
  points.push(given(last));
  ways.push({ points, tags });
  streetPoints.push(...points);
  return points;
}

/** Returns whether there was room for it. */
function building(centre: Point, angle: number, [width, depth]: Point, tags: Tags): boolean {
  const radius = Math.hypot(width, depth) / 2;
  if (plots.some((plot) => distance(plot.centre, centre) < plot.radius + radius)) return false;
  if (streetPoints.some((point) => distance(point, centre) < radius + 3)) return false;
  const corner = (along: number, across: number): Point => [
    centre[0] + (along * width * Math.cos(angle) - across * depth * Math.sin(angle)) / 2,
    centre[1] + (along * width * Math.sin(angle) + across * depth * Math.cos(angle)) / 2,
  ];
  plots.push({ centre, radius });
  ways.push({ points: [corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1), corner(-1, -1)], tags });
  return true;
}

/** Houses on both sides, which thin out away from the middle, where the flats and shops are. */
function buildAlong(points: Point[], name: string): void {
  let number = 0;
  for (const [index, [x, y]] of points.entries()) {
    const [nextX, nextY] = points[index + 1] ?? [x, y];
    const [angle, remoteness] = [Math.atan2(nextY - y, nextX - x), Math.hypot(x, y)];
    for (const side of index + 1 < points.length ? [1, -1] : []) {
      if (random() > 0.62 * Math.exp(-((remoteness / 520) ** 4))) continue;
      const back = (metres: number): Point => [
        x - side * metres * Math.sin(angle),
        y + side * metres * Math.cos(angle),
      ];
      const address = { "addr:street": name, "addr:housenumber": String(number + 1) };
      const [draw, setback] = [remoteness < 230 ? random() : 1, between(14, 20)];
      const flats = { building: "apartments", "building:flats": String(2 * Math.round(between(3, 10))) };
      const isBuilt =
        draw < 0.2
          ? building(back(setback + 5), angle, [between(22, 28), 13], { ...flats, ...address })
          : building(back(setback), angle, [between(9, 13), between(7, 10)], {
              building: draw < 0.3 ? "retail" : "house",
              ...address,
            });
      number += Number(isBuilt);
      if (isBuilt && random() < 0.16)
        building(back(setback + 13), angle, [4, 3], { building: random() < 0.6 ? "shed" : "garage" });
    }
  }
}

const NAMED: [kind: string, name: string, points: number[]][] = [
  [
    "secondary",
    "High Street",
    [-900, -150, -560, -60, -330, -45, -150, -10, 0, 0, 170, 35, 340, 30, 520, 90, 700, 110],
  ],
  ["tertiary", "Church Road", [0, 0, -20, 130, 15, 270, -10, 420, -90, 640, -60, 900]],
  ["tertiary", "Mill Lane", [0, 0, 30, -140, 0, -280, 60, -440, 190, -650, 230, -880]],
  ["residential", "Orchard Way", [-330, -45, -320, 90, -240, 200, -120, 260, 15, 270]],
  ["residential", "Glebe Crescent", [15, 270, 150, 290, 280, 230, 335, 130, 340, 30]],
  ["residential", "School Lane", [-150, -10, -165, 80, -110, 135, -20, 130, 90, 150, 160, 115, 170, 35]],
  ["residential", "Weavers Row", [-330, -45, -290, -170, -170, -250, 0, -280]],
  ["residential", "Brook Street", [30, -140, 150, -120, 270, -150, 350, -80, 340, 30]],
  ["residential", "Tanyard Close", [30, -140, -70, -125, -170, -135]],
  ["residential", "Willow Drive", [270, -150, 290, -260, 220, -340, 130, -330]],
  ["residential", "Larch Close", [-240, 200, -310, 280, -290, 370]],
  ["residential", "Beacon Rise", [150, 290, 170, 380, 260, 420]],
];
const FARMS: [name: string, track: number[]][] = [
  ["Westfield Farm", [-900, -150, -960, 20, -1080, 130]],
  ["Hollow Farm", [-560, -60, -610, -300, -760, -480]],
  ["Highfield Farm", [-60, 900, 120, 980, 330, 960]],
  ["Rook Farm", [-90, 640, -330, 700, -520, 660]],
  ["Mill Farm", [230, -880, 60, -980, -170, -960]],
  ["Eastgate Farm", [1100, 190, 1180, 380, 1140, 560]],
];

const named = NAMED.map(([highway, name, points]) => ({
  name,
  points: street({ highway, name }, ...points),
}));
street({ highway: "motorway", name: "Wold Motorway" }, 560, 1100, 720, 560, 770, 120, 760, -400, 640, -1050);
street({ highway: "secondary", name: "High Street", bridge: "yes", layer: "1" }, 700, 110, 840, 130);
street({ highway: "secondary", name: "Eastgate" }, 840, 130, 980, 140, 1100, 190);
street({ highway: "footway" }, -170, -135, -175, -70, -150, -10);
for (const [name, track] of FARMS) {
  const [x, y] = street({ highway: "track" }, ...track).at(-1) ?? [0, 0];
  const away = Math.sign(x) || 1;
  building([x + away * 22, y + 8], 0.3, [15, 9], { building: "farm", name });
  building([x + away * 30, y - 24], 0.3, [26, 12], { building: "barn" });
}
for (const { points, name } of named) buildAlong(points, name);

function varint(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
}
const whole = (field: number, value: number) => [...varint(8 * field), ...varint(value)];
const part = (field: number, bytes: number[]) => [
  ...varint(8 * field + 2),
  ...varint(bytes.length),
  ...bytes,
];
const text = (field: number, words: string) => part(field, [...Buffer.from(words)]);
/** Each as its signed difference from the last. */
const steps = (field: number, values: number[]) =>
  part(
    field,
    values
      .map((value, index) => value - (values[index - 1] ?? 0))
      .flatMap((step) => varint(step < 0 ? -2 * step - 1 : 2 * step)),
  );

function block(kind: string, content: number[]): Buffer {
  const blob = [...whole(2, content.length), ...part(3, [...deflateSync(Buffer.from(content))])];
  const header = [...text(1, kind), ...whole(3, blob.length)];
  return Buffer.from([0, 0, 0, header.length, ...header, ...blob]);
}

const nodes = [...new Map(ways.flatMap(({ points }) => points.map((point) => [point.join(), point])))];
const ids = new Map(nodes.map(([key], index) => [key, index + 1]));
const texts = ["", ...new Set(ways.flatMap(({ tags }) => Object.entries(tags).flat()))];
const indices = (words: string[]) => words.flatMap((word) => varint(texts.indexOf(word)));
const eastward = METRES_PER_DEGREE * Math.cos((LAT * Math.PI) / 180);
const lats = nodes.map(([, [, y]]) => Math.round(1e7 * (LAT + y / METRES_PER_DEGREE)));
const lons = nodes.map(([, [x]]) => Math.round(1e7 * (LON + x / eastward)));
const wayParts = ways.flatMap(({ points, tags }, index) => {
  const references = points.map((point) => ids.get(point.join()) ?? 0);
  const [keys, values] = [indices(Object.keys(tags)), indices(Object.values(tags))];
  return part(3, [...whole(1, index + 1), ...part(2, keys), ...part(3, values), ...steps(8, references)]);
});
const table = texts.flatMap((words) => text(1, words));
const dense = part(2, [...steps(1, [...ids.values()]), ...steps(8, lats), ...steps(9, lons)]);
writeFileSync(
  FILE,
  Buffer.concat([
    block("OSMHeader", [...text(4, "OsmSchema-V0.6"), ...text(4, "DenseNodes")]),
    block("OSMData", [...part(1, table), ...part(2, dense), ...part(2, wayParts)]),
  ]),
);
console.log(`${FILE}: ${plots.length} buildings on ${ways.length - plots.length} streets`);

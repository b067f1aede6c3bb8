// The parts of the solver that a student can switch.
import type { Switches } from "../../engine/core-types.ts";

export const TEXTBOOK: Switches = {
  relax: false,
  algorithm: "primal",
  pricing: "dantzig",
  scaling: false,
  perturbation: false,
  presolve: false,
  cuts: false,
  heuristics: false,
  branching: "most_fractional",
  strong_branching: false,
};

export interface Switch {
  label: string;
  help: string;
  /** It only acts on a model with integers. */
  ofTree: boolean;
  positions: [label: string, change: Partial<Switches>][];
}

function onOff(name: keyof Switches): Switch["positions"] {
  return [
    ["Off", { [name]: false }],
    ["On", { [name]: true }],
  ];
}

export const SWITCHES: Switch[] = [
  {
    label: "Branching",
    help: "Which fractional variable is split. Strong branching tries the candidates before it chooses.",
    ofTree: true,
    positions: [
      ["First", { branching: "first", strong_branching: false }],
      ["Most fractional", { branching: "most_fractional", strong_branching: false }],
      ["Pseudo-costs", { branching: "pseudo_costs", strong_branching: false }],
      ["Strong", { branching: "pseudo_costs", strong_branching: true }],
    ],
  },
  {
    label: "Presolve",
    help: "Tightens bounds and rows, before the search and at each node.",
    ofTree: true,
    positions: onOff("presolve"),
  },
  {
    label: "Cuts",
    help: "Gomory, rounding and cover cuts at the root.",
    ofTree: true,
    positions: onOff("cuts"),
  },
  {
    label: "Heuristics",
    help: "Dives and neighbourhood searches for early solutions.",
    ofTree: true,
    positions: onOff("heuristics"),
  },
  {
    label: "Simplex",
    help: "The primal keeps the rows and seeks the optimum. The dual does the reverse.",
    ofTree: false,
    positions: [
      ["Primal", { algorithm: "primal" }],
      ["Dual", { algorithm: "dual" }],
    ],
  },
  {
    label: "Pricing",
    help: "Which variable pivots: the most gain per unit, the most per length of edge (estimated by Devex in the primal), or the first that gains.",
    ofTree: false,
    positions: [
      ["Dantzig", { pricing: "dantzig" }],
      ["Weighted", { pricing: "steepest" }],
      ["Bland", { pricing: "bland" }],
    ],
  },
  {
    label: "Scaling",
    help: "Brings all numbers near 1. Steps are still shown in your own units.",
    ofTree: false,
    positions: onOff("scaling"),
  },
  {
    label: "Perturbation",
    help: "Breaks ties when pivots stall.",
    ofTree: false,
    positions: onOff("perturbation"),
  },
];

export function isAt(switches: Switches, change: Partial<Switches>): boolean {
  return Object.entries(change).every(([name, value]) => switches[name as keyof Switches] === value);
}

import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** Imports run one way: each folder may only use those after it. */
const LAYERS = ["embed", "screens", "learn", "views", "store", "api", "platform", "engine"];

export default defineConfig(
  { ignores: ["build", "dist", "pkg", "target", "www/src/engine/core-types.ts"] },
  js.configs.recommended,
  { files: ["**/*.js"], languageOptions: { globals: globals.node } },
  { files: ["tests/browser/**", "tests/soak/**"], languageOptions: { globals: globals.browser } },
  {
    files: ["**/*.ts", "**/*.tsx"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/switch-exhaustiveness-check": "error",
    },
  },
  LAYERS.slice(1).map((layer, index) => ({
    files: [`www/src/${layer}/**`],
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: LAYERS.slice(0, index + 1).map((above) => `**/${above}/*`) },
      ],
    },
  })),
);

import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";
import { layers } from "./scripts/layers.mjs";

export default defineConfig(
  { ignores: ["dist", "build", ".cache", "tests/**/fixtures"] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    plugins: { redroot: { rules: { layers } } },
    rules: {
      "redroot/layers": "error",
      eqeqeq: "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
      // An iterator allocates on XS, so indexed loops and the assertions that go with them are deliberate.
      "@typescript-eslint/no-non-null-assertion": "off",
    },
  },
  { files: ["**/*.mjs"], languageOptions: { globals: globals.node } },
  {
    files: ["{modules,hosts,tools,examples}/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "max-lines": ["error", 400],
    },
  },
);

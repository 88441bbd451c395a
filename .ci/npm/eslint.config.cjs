// ESLint's settings. Paths start at the top of the repository, where make lint-js runs it.
"use strict";

const js = require("@eslint/js");
const globals = require("globals");
const unchecked = require("./tsconfig.json").exclude;

/** @type {import("eslint").Linter.Config[]} */
module.exports = [
  // The type checker leaves out these files too, and also the tests' scripts, which are linted.
  { ignores: unchecked.filter((path) => !path.includes("testdata")).map((path) => path.replace("../../", "")) },
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" } },
  { files: ["**/*.cjs", "**/*.mjs"], languageOptions: { globals: globals.node } },
  { files: ["**/*.js"], languageOptions: { globals: globals.browser } },
];

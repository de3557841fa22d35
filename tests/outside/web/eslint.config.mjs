import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig(
  js.configs.recommended,
  typescript.configs.recommendedTypeChecked,
  {
    languageOptions: {
      parserOptions: { project: "tsconfig.json", tsconfigRootDir: import.meta.dirname },
    },
    rules: {
      // The type checker knows the globals.
      "no-undef": "off",
      // VS Code loads an extension as CommonJS.
      "@typescript-eslint/no-require-imports": "off",
      // A scene's text must never be read as HTML.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property })),
      ],
    },
  },
  { files: ["**/*.test.mjs", "**/*.config.mjs"], extends: [typescript.configs.disableTypeChecked] },
);

// Starts `qfs lsp` for the files of the language `qfs`.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
exports.activate = function () {
  const settings = workspace.getConfiguration("qfs");
  /** @type {string[]} */
  const library = settings.get("library", []);
  const server = {
    command: settings.get("path", "qfs"),
    args: ["lsp", ...library.flatMap((folder) => ["-L", folder])],
  };
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "qfs" }));
  client = new LanguageClient("qfs", "qfs", server, { documentSelector });
  return client.start();
};

/** @returns {Promise<void> | undefined} */
exports.deactivate = function () {
  return client?.stop();
};

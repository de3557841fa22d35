// The VS Code extension: its grammar in the editor's own tokenizer, and the server that it starts.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const file = (name) => new URL(`../../../editors/vscode/${name}`, import.meta.url);
const read = (name) => readFileSync(file(name), "utf8");
const manifest = JSON.parse(read("package.json"));

test("the grammar gives each kind of word its scope", async () => {
  await oniguruma.loadWASM(
    readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")),
  );
  const { scopeName, path } = manifest.contributes.grammars[0];
  const registry = new textmate.Registry({
    onigLib: oniguruma,
    loadGrammar: async () => JSON.parse(read(path)),
  });
  const grammar = await registry.loadGrammar(scopeName);
  const line =
    '#declare D2 = sqrt(1.5e-3); /* a /* b */ c */ ifs <x> map { scale M(.5) } "q\\"//" // end';
  const { tokens } = grammar.tokenizeLine(line, textmate.INITIAL);
  const expected = {
    "#declare": "keyword.control",
    D2: "variable.other",
    sqrt: "support.function",
    "e-3": "constant.numeric",
    "c */": "comment.block",
    ifs: "storage.type",
    "x>": "constant.language",
    map: "storage.type",
    scale: "keyword.other",
    "M(": "entity.name.function",
    ".5)": "constant.numeric",
    '//"': "string.quoted.double",
    end: "comment.line.double-slash",
  };
  for (const [text, scope] of Object.entries(expected)) {
    const token = tokens.find(({ endIndex }) => endIndex > line.indexOf(text));
    assert.equal(token.scopes.at(-1), `${scope}.qfs`, text);
  }
});

test("the extension starts a server that answers", () => {
  assert.ok(existsSync(file(manifest.contributes.languages[0].configuration)));
  const settings = { "qfs.path": process.env.QFS, "qfs.library": ["."] };
  assert.deepEqual(
    Object.keys(settings),
    Object.keys(manifest.contributes.configuration.properties),
  );
  const framed = (message) => {
    const body = JSON.stringify({ jsonrpc: "2.0", ...message });
    return `Content-Length: ${body.length}\r\n\r\n${body}`;
  };
  const session = [
    { id: 1, method: "initialize", params: { capabilities: {} } },
    { method: "initialized" },
    { id: 2, method: "shutdown" },
    { method: "exit" },
  ];
  class LanguageClient {
    constructor(_id, _name, { command, args }) {
      this.start = () =>
        spawnSync(command, args, { input: session.map(framed).join(""), timeout: 60_000 });
    }
  }
  const workspace = {
    getConfiguration: (section) => ({ get: (key) => settings[`${section}.${key}`] }),
  };
  const exports = {};
  runInNewContext(read(manifest.main), { exports, require: () => ({ workspace, LanguageClient }) });
  const server = exports.activate();
  assert.equal(server.status, 0, String(server.stderr));
  assert.match(String(server.stdout), /"colorProvider":true/);
});

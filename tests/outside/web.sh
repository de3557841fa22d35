#!/usr/bin/env bash
# Lints and type-checks all JavaScript, and tests the preview in Chromium and the VS Code files.
set -euo pipefail
cd "$(dirname "$0")/../.."
web=tests/outside/web

# Debian 12 has Node 18, which is too old for these tools.
if (($(node --print 'parseInt(process.versions.node)') < ${LEAST_NODE:=20})); then
    npm install --prefix target/node --no-audit --no-fund --loglevel error "node@$LEAST_NODE"
    PATH=$PWD/target/node/node_modules/.bin:$PATH
fi

npm ci --prefix "$web" --ignore-scripts --no-audit --no-fund --loglevel error
"$web/node_modules/.bin/tsc" --project "$web"
"$web/node_modules/.bin/eslint" --config "$web/eslint.config.mjs" --max-warnings 0 \
    src/preview/page editors/vscode benches/watch.mjs "$web"
QFS=$1 node --test --test-reporter spec --test-concurrency 1 "$web"/*.test.mjs

#!/usr/bin/env bash
# Edits scenes in headless Neovim, with the plugin in editors/neovim and `qfs lsp`.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

luacheck --quiet --no-color --globals vim -- "$root/editors/neovim" "$root/tests/outside/neovim"

mkdir "$scratch/bin" "$scratch/my scènes"
ln -s "$1" "$scratch/bin/qfs"
cd "$scratch/my scènes"
export XDG_CACHE_HOME=$scratch XDG_STATE_HOME=$scratch XDG_DATA_HOME=$scratch
PATH=$scratch/bin:$PATH ROOT=$root timeout 300 nvim --headless --clean -n \
    --cmd 'lua vim.opt.runtimepath:append(vim.env.ROOT .. "/editors/neovim")' \
    -c 'lua dofile(vim.env.ROOT .. "/tests/outside/neovim/session.lua")' -c cquit

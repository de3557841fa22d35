-- Uses the editor's own commands where it can, so that its idea of a column is what is tested.

local function eventually(what, holds)
  assert(vim.wait(30000, holds, 10), "never happened: " .. what)
end

local function equal(found, expected)
  assert(vim.deep_equal(found, expected), vim.inspect(found) .. " is not " .. vim.inspect(expected))
end

local function set_lines(lines)
  vim.api.nvim_buf_set_lines(0, 0, -1, false, lines)
end

local function ask(method)
  local cursor = vim.api.nvim_win_get_cursor(0)
  local position = { line = cursor[1] - 1, character = cursor[2] }
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = position }
  local _, reply = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 30000)))
  return assert(reply.result, vim.inspect(reply))
end

local function diagnostic(words)
  local found
  eventually("a diagnostic with " .. words, function()
    found = vim.diagnostic.get(0)[1]
    return found and found.message:find(words, 1, true) ~= nil
  end)
  return found
end

local function mended()
  eventually("no diagnostics", function()
    return #vim.diagnostic.get(0) == 0
  end)
end

local steps = {}
local function step(name, run)
  table.insert(steps, { name, run })
end

step("marks exactly the misspelt word, after an emoji", function()
  local line = "/* 🌀 é */ julia_fractal { <0, 0> precison 3 }"
  vim.fn.writefile({ line }, "scene.qfs")
  vim.cmd("edit scene.qfs")
  local found = diagnostic("did you mean `precision`")
  equal(line:sub(found.col + 1, found.end_col), "precison")
end)

step("clears it while typing, with nothing saved", function()
  vim.cmd("substitute/precison/precision/")
  mended()
end)

step("highlights", function()
  set_lines({ "#declare A = 1.5; camera { /* /* */ */ angle" })
  local groups = vim.tbl_map(function(column)
    return vim.fn.synIDattr(vim.fn.synID(1, column, 1), "name")
  end, { 1, 14, 19, 37, 40 })
  equal(groups, { "qfsDirective", "qfsNumber", "qfsBlock", "qfsBlockComment", "qfsItem" })
end)

step("completes in a block that is not closed", function()
  set_lines({ "julia_fractal { <0, 0>", "  hy" })
  vim.api.nvim_win_set_cursor(0, { 2, 3 })
  local offered = {}
  for _, item in ipairs(ask("completion")) do
    offered[item.label] = true
  end
  assert(offered.hypercomplex and not offered.dodecahedron and not offered.look_at)
  equal(vim.bo.omnifunc, "v:lua.vim.lsp.omnifunc")
end)

step("shows a hover window", function()
  set_lines({ "/* 🌀🌀🌀 */ julia_fractal { 0 max_iteration 8 }" })
  vim.fn.search("n 8")
  vim.lsp.buf.hover()
  eventually("a second window", function()
    return #vim.api.nvim_list_wins() == 2
  end)
  local window = vim.api.nvim_list_wins()[2]
  local text = table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false))
  assert(text:find("Default: `20`", 1, true), text)
  vim.api.nvim_win_close(window, true)
end)

step("reports a fault in an include, and jumps to a definition there", function()
  vim.fn.writefile({ "/* 🌀 */ #declare Depth = 8;", "#declare Bad = 1 + Nothing;" }, "parts.inc")
  set_lines({ '#include "parts.inc"', "julia_fractal { 0 max_iteration Depth }" })
  equal(diagnostic("in parts.inc, line 2").lnum, 0)
  vim.fn.search("Depth")
  vim.lsp.buf.definition()
  eventually("the jump", function()
    return vim.fn.expand("%:t") == "parts.inc"
  end)
  equal(vim.fn.getline("."):sub(vim.fn.col(".")), "Depth = 8;")
  equal(diagnostic("Nothing").lnum, 1)
end)

step("follows the include's unsaved text", function()
  vim.cmd("set filetype=qfs | 2delete | buffer scene.qfs")
  mended()
end)

step("lists symbols and colours", function()
  set_lines({ "#declare Tint = srgb <1, 0.5, 0>;", "#macro Ball() sphere { 0, 1 } #end" })
  local symbols = ask("documentSymbol")
  equal({ symbols[1].name, symbols[2].name, symbols[2].children[1].name }, { "Tint", "Ball", "sphere" })
  local color = ask("documentColor")[1].color
  assert(math.abs(color.green - 0.5) < 1e-4 and color.blue == 0, vim.inspect(color))
end)

step("outlives an endless loop", function()
  set_lines({ "#declare I = 0;", "#while (I < 1)", "#end" })
  eventually("a word on the loop", function()
    local found = vim.diagnostic.get(0)[1]
    return found and found.code == "limit"
  end)
  equal(ask("documentSymbol")[1].name, "I")
  set_lines({ "julia_fractal <0, 0>" })
  mended()
end)

for _, entry in ipairs(steps) do
  local passed, why = pcall(entry[2])
  io.stdout:write(passed and "ok   " or "FAIL ", entry[1], "\n")
  if not passed then
    io.stdout:write(tostring(why), "\n")
    vim.cmd("cquit")
  end
end
vim.cmd("qall!")

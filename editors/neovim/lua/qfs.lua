-- Connects buffers to one `qfs lsp`. Set `vim.g.qfs_command` to run something else.
local M = {}

---@type integer?
local client

---Starts the server if it is not running, and attaches the current buffer.
function M.attach()
  ---@type string[]
  local command = vim.g.qfs_command or { "qfs", "lsp" }
  local config = { name = "qfs", cmd = command }
  if vim.lsp.start then
    vim.lsp.start(vim.tbl_extend("force", config, { root_dir = vim.fn.getcwd() }))
    return
  end
  -- Neovim 0.7 leaves all this to its caller.
  if not (client and vim.lsp.get_client_by_id(client)) then
    client = vim.lsp.start_client(config)
  end
  if client then
    vim.lsp.buf_attach_client(0, client)
    vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
    vim.bo.tagfunc = "v:lua.vim.lsp.tagfunc"
  end
end

return M

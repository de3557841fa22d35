vim.bo.commentstring = "// %s"
require("qfs").attach()

require("qfs").attach()

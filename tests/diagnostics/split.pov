#macro Begin() union { sphere { 0, 1 } #end //~ error split-construct: a directive splits this `{`
#macro Finish() } #end
Begin()
Finish()

#if (false)
  sphere { 0, "a" } //~ warning wrong-type: string
#end
#macro NeverCalled() sphere { 0, Nothing } #end //~ warning unknown-name: `Nothing`
#sphere { 0, 1 } //~ warning suspicious: this `#` has no effect

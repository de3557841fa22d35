#declare A = sin("a"); //~ error wrong-type: string
sphere { 0, 1 scael 2 } //~ error unknown-item: `scale`
#if (false) sphere { 0, "a" } #end //~ warning wrong-type: string

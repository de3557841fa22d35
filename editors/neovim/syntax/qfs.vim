" The language's own words are in lower case, and names have a capital by custom.
if exists('b:current_syntax')
  finish
endif

syntax match qfsItem /\<\l[a-z0-9_]*\>/
syntax match qfsBlock /\<\l[a-z0-9_]*\ze\s*{/
syntax keyword qfsBlock julia_fractal mandelbrot_fractal quantum_fractal ifs
syntax match qfsCall /\<\h\w*\ze(/
" In a formula, a word in lower case is a name.
syntax region qfsFormula matchgroup=qfsBlock start=/\<formula\ze\s*{/ matchgroup=NONE end=/}/
  \ contains=qfsLet,qfsInput,qfsCall,qfsDirective,qfsNumber,qfsString,qfsComment,qfsBlockComment
syntax keyword qfsLet let contained
syntax keyword qfsInput h c iteration contained
syntax match qfsDirective /#\s*\l\+/
syntax match qfsNumber /\v(<\d+\.?\d*|\.\d+)([eE][+-]?\d+)?/
syntax region qfsString start=/"/ skip=/\\./ end=/"/
syntax match qfsComment +//.*+ contains=@Spell
syntax region qfsBlockComment start=+/\*+ end=+\*/+ contains=qfsBlockComment,@Spell
syntax sync minlines=200

highlight default link qfsItem Keyword
highlight default link qfsBlock Type
highlight default link qfsLet Keyword
highlight default link qfsInput Identifier
highlight default link qfsCall Function
highlight default link qfsDirective PreProc
highlight default link qfsNumber Number
highlight default link qfsString String
highlight default link qfsComment Comment
highlight default link qfsBlockComment Comment

let b:current_syntax = 'qfs'

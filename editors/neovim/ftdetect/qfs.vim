autocmd BufNewFile,BufRead *.qfs setfiletype qfs

pub fn count_rounds(_: usize) {}

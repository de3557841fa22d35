//! The kinds of fault. Their names are printed, so they never change.

/// Defines [`Code`] from rows of a variant, its printed name and its meaning.
macro_rules! codes {
    ($($variant:ident $name:literal $meaning:literal,)*) => {
        /// What kind of fault a diagnostic reports.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code {
            $(#[doc = $meaning] $variant,)*
        }

        impl Code {
            /// Every code's name and meaning.
            #[cfg(test)]
            pub const TABLE: &[(&str, &str)] = &[$(($name, $meaning),)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    Syntax "syntax" "The text does not have the form of the language.",
    Unclosed "unclosed" "A bracket, string, comment or directive is opened and never closed.",
    SplitConstruct "split-construct" "A directive or macro holds only a part of a block or expression.",
    UnknownName "unknown-name" "A name is used that nothing declares.",
    ReservedName "reserved-name" "A word of the language is declared as a name.",
    UnknownItem "unknown-item" "A word is not an item of the block that it stands in.",
    WrongType "wrong-type" "A value is not of the type that its place needs.",
    ArgumentCount "argument-count" "A macro or function gets too few or too many arguments.",
    Missing "missing" "A required value or item is left out.",
    BadValue "bad-value" "A value has the right type but is outside its range.",
    NotFinite "not-finite" "A calculation has no finite result.",
    Index "index" "An array index is out of range, or its element has no value.",
    Conflict "conflict" "Items cannot be used together.",
    Repeated "repeated" "An item overrides an earlier one.",
    Suspicious "suspicious" "The text is legal but probably does not mean what it seems to.",
    File "file" "A file that the scene names cannot be found or read.",
    BadData "bad-data" "A data file, such as an `.ifs` or `.map` file, has a fault.",
    Unsupported "unsupported" "The scene uses a feature of POV-Ray that qfs does not have.",
    Approximated "approximated" "A feature that only changes the look is left out or drawn another way.",
    Differs "differs" "POV-Ray draws this differently, because of a fault of its own.",
    Limit "limit" "The scene goes past one of the limits.",
    User "user" "The scene ran `#error` or `#warning`.",
    Cancelled "cancelled" "The evaluation was stopped from outside.",
}

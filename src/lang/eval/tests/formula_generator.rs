//! Makes the bodies of formulas and functions, most of them well typed.

use rand::RngExt;

use super::generator::Generator;

/// What the bodies may use.
pub const PRELUDE: &str = "#declare Halve = function(A) { select(1 - A, Halve(A / 2), A) } \
    #declare Turn = function { transform { rotate 20 } } #declare Square = formula { pow(h, 2) } \
    #macro Fold(V) #local W = abs(V); (W - 0.5) #end";

/// In these forms, `N` stands for a number and `E` for an element.
const NUMBERS: &[&str] = &[
    "N + N",
    "N - N",
    "N * N",
    "N / N",
    "-N",
    "(N < N | !N)",
    "sin(N)",
    "sqrt(N)",
    "exp(N)",
    "pow(N, N)",
    "atan2(N, N)",
    "mod(N, N)",
    "max(N, N, N)",
    "bitwise_xor(N, N)",
    "select(N, N, N)",
    "select(N, N, N, N)",
    "sum(K, 1, 3, K * N)",
    "prod(K, 1, min(3, N), N)",
    "Halve(min(9, N))",
    "Turn(N, N, N).y",
    "(#if (I) N #else N #end)",
];
const MEASURES: &[&str] = &["vlength(E)", "vdot(E, E)", "(E).x", "(E).y", "clamp(N, 0, N)"];
const ELEMENTS: &[&str] = &[
    "E + E",
    "E - N",
    "(N) * E",
    "(E) / (N)",
    "E * E",
    "N / E",
    "-E",
    "<(N), (N)>",
    "pow(E, N)",
    "pow(E, 3)",
    "sin(E)",
    "ln(E)",
    "atanh(E)",
    "conj(E)",
    "abs(E)",
    "min(E, N)",
    "clamp(E, -1, 1)",
    "mod(E, N)",
    "vnormalize(E)",
    "vrotate(E, 30 * z)",
    "vcross(E, E)",
    "(N < N ? E : E)",
    "select(N, E, N)",
    "sum(K, 1, min(3, N), E)",
    "Turn(N, N, N)",
    "Fold(E)",
    "(#for (J, 1, 2) E + #end E)",
];

impl Generator {
    /// An object that has a formula or a function.
    pub fn formula_object(&mut self) -> String {
        let algebra = self.pick(&["quaternion", "hypercomplex", "triplex"]);
        let formula = format!("formula {{ {} }}", self.formula_body());
        let function = format!("function {{ {} }}", self.function_body(3));
        match self.0.random_range(0..6) {
            0 => format!("julia_fractal {{ <0.3, 0.5> {formula} {algebra} max_iteration 4 }}"),
            1 => format!("mandelbrot_fractal {{ {algebra} {formula} max_iteration 4 }}"),
            2 => format!("ifs {{ map {{ {formula} }} <0.5, 0, 0, 0.5, 1, 0> samples 2000 }}"),
            3 => format!("isosurface {{ {function} }}"),
            4 => format!("sphere {{ 0, 1 pigment {{ {function} }} }}"),
            _ => format!("#declare F = {function} sphere {{ F(1, 2, 3), 1 }}"),
        }
    }

    pub fn function_body(&mut self, depth: u32) -> String {
        self.expanded("N", depth, false)
    }

    pub fn formula_body(&mut self) -> String {
        let form = self.pick(&["E", "E + c", "let a = E; let n = N; n * a + E", "let h = E; E"]);
        self.expanded(&form, 2, true)
    }

    /// A form with each of its places filled.
    fn expanded(&mut self, form: &str, depth: u32, is_formula: bool) -> String {
        let mut text = String::new();
        for character in form.chars() {
            // One place in fifty gets a value of the wrong type.
            let is_element = is_formula && (character == 'E') != self.chance(0.02);
            let forms = match (character, is_element, depth > 0 && self.chance(0.8)) {
                ('N' | 'E', true, true) => ELEMENTS,
                ('N' | 'E', true, false) => &["h", "h", "h", "h", "c", "y", "Square"],
                ('N' | 'E', false, true) if is_formula && self.chance(0.4) => MEASURES,
                ('N' | 'E', false, true) => NUMBERS,
                ('N' | 'E', false, false) if self.chance(0.4) => {
                    text += &self.number(0);
                    continue;
                }
                ('N' | 'E', false, false) if is_formula => &["h.x", "h.y", "2", "iteration"],
                ('N' | 'E', false, false) => &["x", "y", "z"],
                _ => {
                    text.push(character);
                    continue;
                }
            };
            let form = self.pick(forms);
            text += &self.expanded(&form, depth.saturating_sub(1), is_formula);
        }
        text
    }
}

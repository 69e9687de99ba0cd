//! The SoCs of the known TV boxes, and how each kernel numbers their GPIO lines.

use std::ops::RangeInclusive;

use frontpanel_model::error::ValueError;
use frontpanel_model::names;

/// SoCs that number their lines alike.
#[derive(Debug, PartialEq, Eq)]
pub struct Soc {
    pub family: &'static str,
    /// The names that these SoCs are sold under.
    pub models: &'static [&'static str],
    /// One of these words is in the device tree's `compatible`.
    words: &'static [&'static str],
    /// Other SoCs have controllers of these labels and sizes too, so the device tree must agree.
    needs_device_tree: bool,
    /// Each controller's label, and the sizes that kernels give it if they are known. The main one is first.
    controllers: &'static [(&'static str, &'static [Size])],
    /// Amlogic's groups of pins, as in the kernel's headers: the name, the pins' numbers, and the
    /// first one's offset on its controller, as mainline counts.
    pin_groups: &'static [(&'static str, RangeInclusive<u32>, u32)],
}

#[derive(Debug, PartialEq, Eq)]
struct Size {
    lines: u32,
    /// What a kernel with this many lines adds to mainline's offsets.
    shift: u32,
}

const fn lines(lines: u32) -> Size {
    Size { lines, shift: 0 }
}

/// The label of Amlogic's main controller.
pub const PERIPHERALS: &str = "periphs-banks";
/// The label of Amlogic's controller for the lines that stay on in standby.
pub const ALWAYS_ON: &str = "aobus-banks";

/// The one family whose lines are numbered differently by its vendor's kernel.
pub static G12: Soc = Soc {
    family: "Amlogic G12A, G12B or SM1",
    models: &["S905X2", "S905X3", "S922X"],
    words: &["g12a", "g12b", "sm1"],
    needs_device_tree: false,
    // Amlogic's own kernels put a dummy line first.
    controllers: &[
        (PERIPHERALS, &[lines(85), Size { lines: 86, shift: 1 }]),
        (ALWAYS_ON, &[lines(15), lines(16)]),
    ],
    pin_groups: &[
        ("GPIOAO", 0..=11, 0),
        ("GPIOE", 0..=2, 12),
        ("GPIOZ", 0..=15, 0),
        ("GPIOH", 0..=8, 16),
        ("BOOT", 0..=15, 25),
        ("GPIOC", 0..=7, 41),
        ("GPIOA", 0..=15, 49),
        ("GPIOX", 0..=19, 65),
    ],
};

/// The one family on which the vendor's kernel 3.14 is known to number lines as mainline does.
pub static GXL: Soc = Soc {
    family: "Amlogic GXL or GXM",
    models: &["S905X", "S905D", "S905W", "S912", "GXL or GXM"],
    words: &["gxl", "gxm"],
    needs_device_tree: false,
    controllers: &[(PERIPHERALS, &[lines(100), lines(101)]), (ALWAYS_ON, &[lines(10), lines(11)])],
    pin_groups: &[
        ("GPIOAO", 0..=9, 0),
        ("GPIOZ", 0..=15, 0),
        ("GPIOH", 0..=9, 16),
        ("BOOT", 0..=15, 26),
        ("CARD", 0..=6, 42),
        ("GPIODV", 0..=29, 49),
        ("GPIOX", 0..=18, 79),
        ("GPIOCLK", 0..=1, 98),
    ],
};

/// Where a controller has two sizes, kernels differ in which controller has the test pin. It is
/// always the last line, so no offset shifts.
static SOCS: &[&Soc] = &[
    &Soc {
        family: "Amlogic GXBB",
        models: &["S905"],
        words: &["gxbb"],
        needs_device_tree: false,
        controllers: &[
            (PERIPHERALS, &[lines(119), lines(120)]),
            (ALWAYS_ON, &[lines(14), lines(15)]),
        ],
        pin_groups: &[
            ("GPIOAO", 0..=13, 0),
            ("GPIOZ", 0..=15, 0),
            ("GPIOH", 0..=3, 16),
            ("BOOT", 0..=17, 20),
            ("CARD", 0..=6, 38),
            ("GPIODV", 0..=29, 45),
            ("GPIOY", 0..=16, 75),
            ("GPIOX", 0..=22, 92),
            ("GPIOCLK", 0..=3, 115),
        ],
    },
    &GXL,
    &G12,
    &Soc {
        family: "Amlogic SC2",
        models: &["S905X4"],
        words: &["sc2"],
        needs_device_tree: false,
        controllers: &[(PERIPHERALS, &[lines(87)])],
        pin_groups: &[
            ("GPIOA", 14..=15, 0),
            ("GPIOB", 0..=15, 2),
            ("GPIOC", 0..=7, 18),
            ("GPIOE", 0..=2, 26),
            ("GPIOD", 0..=11, 29),
            ("GPIOH", 0..=8, 41),
            ("GPIOX", 0..=19, 50),
            ("GPIOZ", 0..=15, 70),
        ],
    },
    &Soc {
        family: "Amlogic S4",
        models: &["S905W2", "S905Y4"],
        words: &["s4", "s4d"],
        needs_device_tree: false,
        controllers: &[(PERIPHERALS, &[lines(82)])],
        pin_groups: &[
            ("GPIOB", 0..=13, 0),
            ("GPIOC", 0..=7, 14),
            ("GPIOE", 0..=1, 22),
            ("GPIOD", 0..=11, 24),
            ("GPIOH", 0..=11, 36),
            ("GPIOX", 0..=19, 48),
            ("GPIOZ", 0..=12, 68),
        ],
    },
    &Soc {
        family: "Amlogic S5",
        models: &["S928X"],
        words: &["s5"],
        needs_device_tree: false,
        controllers: &[(PERIPHERALS, &[lines(107)])],
        pin_groups: &[
            ("GPIOD", 0..=11, 0),
            ("GPIOE", 0..=4, 12),
            ("GPIOC", 0..=7, 17),
            ("GPIOX", 0..=19, 25),
            ("GPIOH", 0..=8, 45),
            ("GPIOZ", 0..=15, 54),
            ("GPIOT", 0..=24, 70),
            ("GPIOA", 0..=10, 95),
        ],
    },
    &Soc {
        family: "Amlogic S7D",
        models: &["S905X5M"],
        words: &["s7d"],
        needs_device_tree: true,
        // The size is that of the vendor's kernel. Mainline has a controller for each bank, and
        // none with this label.
        controllers: &[(PERIPHERALS, &[lines(84)])],
        pin_groups: &[],
    },
    &Soc {
        family: "Allwinner H6",
        models: &["H6"],
        words: &["h6"],
        needs_device_tree: false,
        controllers: &[("300b000.pinctrl", &[lines(256)])],
        pin_groups: &[],
    },
    &Soc {
        family: "Allwinner H616 or H618",
        models: &["H616", "H618", "H313"],
        words: &["h616", "h618", "h313", "sun50iw9p1"],
        needs_device_tree: false,
        controllers: &[("300b000.pinctrl", &[lines(288)])],
        pin_groups: &[],
    },
    &Soc {
        family: "Allwinner H728",
        models: &["H728"],
        words: &["h728"],
        needs_device_tree: true,
        controllers: &[("2000000.pinctrl", &[])],
        pin_groups: &[],
    },
    &rockchip("Rockchip RK3229", &["RK3229"], &["rk3228", "rk3229"]),
    &rockchip("Rockchip RK3318 or RK3328", &["RK3318", "RK3328"], &["rk3318", "rk3328"]),
    &rockchip("Rockchip RK3528", &["RK3528"], &["rk3528", "rk3528a"]),
    &rockchip("Rockchip RK3566", &["RK3566"], &["rk3566"]),
];

/// A Rockchip SoC. All have controllers named `gpio0` and so on, with 32 lines each.
const fn rockchip(
    family: &'static str,
    models: &'static [&'static str],
    words: &'static [&'static str],
) -> Soc {
    const BANK: &[Size] = &[lines(32)];
    let controllers =
        &[("gpio0", BANK), ("gpio1", BANK), ("gpio2", BANK), ("gpio3", BANK), ("gpio4", BANK)];
    Soc { family, models, words, needs_device_tree: true, controllers, pin_groups: &[] }
}

/// The words of a device tree's `compatible`, which names the board and its SoC.
pub fn compatible_words(compatible: &[u8]) -> Vec<String> {
    let compatible = String::from_utf8_lossy(compatible).to_lowercase();
    compatible
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

impl Soc {
    /// Every SoC that a known box has.
    pub fn all() -> impl Iterator<Item = &'static Soc> {
        SOCS.iter().copied()
    }

    /// The label of the controller that has most of the lines.
    pub fn main_controller(&self) -> &'static str {
        self.controllers.first().map_or("", |(label, _)| label)
    }

    /// Mainline's offset for a pin that is named as in Amlogic's trees, such as `GPIOD_7`.
    pub fn pin_offset(&self, name: &str) -> Option<u32> {
        let (group, number) = name.rsplit_once('_')?;
        let number: u32 = number.parse().ok()?;
        let (_, numbers, first) = self.pin_groups.iter().find(|(own, ..)| *own == group)?;
        numbers.contains(&number).then(|| first + number - numbers.start())
    }

    /// The SoC that is sold under this name, such as `S905X3`.
    pub fn of_model(model: &str) -> Result<&'static Soc, ValueError> {
        names::choose(
            "SoC",
            model,
            SOCS.iter().flat_map(|&soc| soc.models.iter().map(move |model| (model, soc))),
        )
    }

    /// The SoC that these [`compatible_words`] name. The search starts at the end, since the
    /// board's name comes first and may hold any word.
    pub fn in_device_tree(words: &[String]) -> Option<&'static Soc> {
        words
            .iter()
            .rev()
            .find_map(|word| SOCS.iter().copied().find(|soc| soc.words.contains(&word.as_str())))
    }

    /// Whether a machine whose tree has these [`compatible_words`] may have this SoC.
    pub fn suits_device_tree(&self, words: &[String]) -> bool {
        match Soc::in_device_tree(words) {
            Some(found) => found == self,
            None => words.is_empty() || !self.needs_device_tree,
        }
    }

    /// What a kernel adds to mainline's offsets on a controller, or `None` if this SoC's controller
    /// of that label never has that many lines.
    pub fn shift(&self, label: &str, line_count: u32) -> Option<u32> {
        match self.controllers.iter().find(|(own, _)| *own == label) {
            None | Some((_, [])) => Some(0),
            Some((_, sizes)) => {
                sizes.iter().find(|size| size.lines == line_count).map(|size| size.shift)
            }
        }
    }
}

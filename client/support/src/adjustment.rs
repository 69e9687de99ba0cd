//! A change of the brightness, the mode or an indicator, as the command line and MQTT spell it.

use frontpanel::{Error, IndicatorState, Mode, Panel};
use frontpanel_model::limits::check_brightness;
use frontpanel_model::names::{fold, quote};

const TOGGLE: &str = "toggle";

#[derive(Clone, Debug, PartialEq)]
pub enum Adjustment {
    Brightness(u32),
    BrightnessStep(i32),
    Mode(Mode),
    /// Switches the panel off, or back on.
    ToggleMode,
    Indicator(String, IndicatorState),
    /// Switches the indicator on if it is off, and otherwise off.
    ToggleIndicator(String),
}

impl Adjustment {
    pub fn of_brightness(level: &str) -> Result<Adjustment, Error> {
        let refusal = |_| {
            let allowed = "0 to 8, or a step such as +1 or -1";
            Error::InvalidArgs(format!("brightness is {}; allowed: {allowed}", quote(level)))
        };
        if level.trim().starts_with(['+', '-']) {
            return level.trim().parse().map(Adjustment::BrightnessStep).map_err(refusal);
        }
        let level = check_brightness(level.trim().parse().map_err(refusal)?);
        Ok(Adjustment::Brightness(
            level.map_err(|error| Error::InvalidArgs(error.to_string()))?.into(),
        ))
    }

    pub fn of_mode(word: &str) -> Result<Adjustment, Error> {
        if fold(word) == TOGGLE {
            Ok(Adjustment::ToggleMode)
        } else {
            word.parse().map(Adjustment::Mode)
        }
    }

    pub fn of_indicator(name: &str, word: &str) -> Result<Adjustment, Error> {
        if fold(word) == TOGGLE {
            return Ok(Adjustment::ToggleIndicator(name.into()));
        }
        Ok(Adjustment::Indicator(name.into(), word.parse()?))
    }

    /// Whether the outcome depends on the panel's present state.
    pub fn is_relative(&self) -> bool {
        matches!(
            self,
            Adjustment::BrightnessStep(_) | Adjustment::ToggleMode | Adjustment::ToggleIndicator(_)
        )
    }

    /// Makes the change, and returns it with a toggle resolved to the state that it has set.
    pub async fn apply(self, panel: &Panel) -> Result<Adjustment, Error> {
        let resolved = match self {
            Adjustment::ToggleMode => {
                let status = panel.status().await?;
                Adjustment::Mode(if status.mode == Mode::Off {
                    status.shown_mode
                } else {
                    Mode::Off
                })
            }
            Adjustment::ToggleIndicator(name) => {
                let is_off = panel.status().await?.indicators.get(&fold(&name))
                    == Some(&IndicatorState::Off);
                Adjustment::Indicator(
                    name,
                    if is_off { IndicatorState::On } else { IndicatorState::Off },
                )
            }
            other => other,
        };
        match &resolved {
            Adjustment::Brightness(level) => panel.set_brightness(*level).await?,
            Adjustment::BrightnessStep(step) => panel.step_brightness(*step).await?,
            Adjustment::Mode(mode) => panel.set_mode(*mode).await?,
            Adjustment::Indicator(name, state) => panel.set_indicator(name, *state).await?,
            Adjustment::ToggleMode | Adjustment::ToggleIndicator(_) => {}
        }
        Ok(resolved)
    }
}

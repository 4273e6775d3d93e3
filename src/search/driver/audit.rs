//! Corrects the choice of required literals from the texts of lone searches.
//!
//! The planner can only guess which literals are rare. `(?i)mito.* Build` is searched by ` Build`, which
//! half of all user agents have. So after many candidates have come to nothing, the next few short texts
//! are kept as a sample, and a rival prefilter is made from the literals that are rare there. Whichever
//! of the two passes fewer of the sample leads until the next audit. Both are sound for any text.
//! The same gives a prefilter to a pattern that was planned without, such as `^\w+-HTTPClient`.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::{Driver, Want};
use crate::search::plan::Plan;
use crate::search::prefilter::Prefilter;
use crate::search::strategy::{Required, Step, Strategy};
use crate::search::{Anchor, Input, Tier};
use crate::tuning::Threshold;

/// How many searches in vain lead to the first audit, and to a later one at most.
const FIRST_WAIT: Threshold = Threshold::new(256, 1);
const LONGEST_WAIT: Threshold = Threshold::new(1 << 16, 2);

/// The number of texts in a sample.
const SAMPLE: Threshold = Threshold::new(32, 1);

/// The rival must rule out so many more of them to pay for a slower scan, or for one where there was none.
const GAIN_OVER_SCAN: Threshold = Threshold::new(4, 0);
const GAIN_OVER_NONE: Threshold = Threshold::new(20, 0);

/// Who takes a lone search's first step.
#[derive(Clone, Copy)]
enum Lead {
    Strategy,
    Sampler,
    Rival,
}

#[derive(Debug, Default)]
pub(in crate::search) struct Audit {
    lead: AtomicU8,
    sample: Mutex<Vec<Box<[u8]>>>,
    rival: OnceLock<Option<Box<Required>>>,
}

/// One thread's count of the lone searches whose candidates came to nothing.
#[derive(Debug, Default)]
pub(super) struct Misses {
    count: usize,
    wait: usize,
}

impl Audit {
    #[inline]
    fn is_led_by(&self, lead: Lead) -> bool {
        self.lead.load(Relaxed) == lead as u8
    }

    #[inline]
    pub fn leading_rival(&self) -> Option<&Required> {
        self.rival
            .get()?
            .as_deref()
            .filter(|_| self.is_led_by(Lead::Rival))
    }

    /// Holds an audit now, on the first of some texts.
    #[cold]
    pub fn hold<'t>(&self, plan: &Plan, texts: impl Iterator<Item = &'t [u8]>) {
        let texts = texts.filter(|text| Driver::is_short(&Input::new(text)));
        let sample: Vec<_> = texts
            .take(SAMPLE.get(plan.program.settings.tuning))
            .collect();
        self.lead.store(self.judge(plan, &sample) as u8, Relaxed);
    }

    /// [`Plan::first_step`], or one as sound.
    #[inline(always)]
    pub fn first_step(&self, plan: &Plan, input: &Input<'_>, want: Want) -> Step {
        match self.is_led_by(Lead::Strategy) {
            true => plan.first_step(input, want),
            false => self.other_step(plan, input, want),
        }
    }

    #[inline(never)]
    fn other_step(&self, plan: &Plan, input: &Input<'_>, want: Want) -> Step {
        if input.anchor == Anchor::None && Driver::is_short(input) {
            match self.leading_rival() {
                Some(rival) => return rival.first(input),
                None => self.add_to_sample(plan, &input.text()[input.start..]),
            }
        }
        plan.first_step(input, want)
    }

    #[inline]
    pub(super) fn note_miss(&self, plan: &Plan, misses: &mut Misses) {
        let tuning = plan.program.settings.tuning;
        misses.count += 1;
        if misses.count >= misses.wait.max(FIRST_WAIT.get(tuning)) {
            (misses.count, misses.wait) = (0, (2 * misses.count).min(LONGEST_WAIT.get(tuning)));
            self.lead.store(Lead::Sampler as u8, Relaxed);
        }
    }

    #[cold]
    fn add_to_sample(&self, plan: &Plan, text: &[u8]) {
        let mut sample = self.sample.lock().unwrap_or_else(PoisonError::into_inner);
        sample.push(text.into());
        if sample.len() >= SAMPLE.get(plan.program.settings.tuning) {
            self.hold(
                plan,
                std::mem::take(&mut *sample).iter().map(|text| &**text),
            );
        }
    }

    fn judge(&self, plan: &Plan, sample: &[&[u8]]) -> Lead {
        let passed = |first: &dyn Fn(&Input<'_>) -> Step| {
            let steps = sample.iter().map(|text| first(&Input::new(text)));
            steps.filter(|step| !matches!(step, Step::Nothing)).count()
        };
        let (syntax, settings) = (&plan.program.syntax, &plan.program.settings);
        let gain = if plan.has_prefilter {
            GAIN_OVER_SCAN
        } else {
            GAIN_OVER_NONE
        };
        let own = passed(&|input| plan.first_step(input, Want::Match));
        let Some(most) = own.checked_sub(gain.get(settings.tuning)) else {
            return Lead::Strategy;
        };
        let rival = self.rival.get_or_init(|| {
            (plan.tier == Tier::Planned).then_some(())?;
            Prefilter::fitted(syntax, settings, &sample.concat()).map(|it| Box::new(Required(it)))
        });
        match rival {
            Some(rival) if passed(&|input| rival.first(input)) <= most => Lead::Rival,
            _ => Lead::Strategy,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Driver, Lead, Step, Want};
    use crate::search::{Config, Engine, Input};

    #[test]
    fn the_literal_that_the_lines_lack_leads() {
        let engine = Engine::new(&[r"(?i)mito [^;]+ Build/"], &Config::default()).unwrap();
        let Driver { plan, audit, .. } = &engine.driver;
        let lines = [
            "Android; Nexus 5 Build/KOT49H",
            "Android; Mito A10; a phone",
        ];
        for line in lines.repeat(2) {
            let input = Input::new(line.as_bytes());
            assert!((0..2000).all(|_| engine.find(input).is_none()));
            assert!(
                matches!(audit.first_step(plan, &input, Want::Match), Step::Nothing),
                "{line}"
            );
            let found = engine.find(Input::new(b"Android; Mito A10 Build/KOT"));
            assert_eq!(found.map(|found| found.start..found.end), Some(9..24));
        }
    }

    #[test]
    fn an_anchored_pattern_gains_a_prefilter_and_stays_anchored() {
        let engine = Engine::new(&[r"^\w+/\d+-HTTPClient"], &Config::default()).unwrap();
        let end = |line: &str| {
            engine
                .find(Input::new(line.as_bytes()))
                .map(|found| found.end)
        };
        assert!((0..2000).all(|_| end("Mozilla/5-beta (KHTML, Chrome, PC)").is_none()));
        assert!(engine.driver.audit.is_led_by(Lead::Rival));
        assert_eq!(end("Go/1-HTTPClient"), Some(15));
        assert_eq!(end("a Go/1-HTTPClient"), None);
    }
}

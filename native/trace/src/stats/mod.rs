//! The measures of a trace, and the least synchronization that its properties need.

mod census;
mod faulty;
mod minimize;
mod ordered;
mod slices;
mod starts;
mod tally;

use std::collections::BTreeMap;
use std::io::{Read, Seek};

use heddle_core::property::Method;
use heddle_options::Options;
use heddle_spec::Spec;
use serde::Serialize;

use self::census::Census;
pub use self::faulty::faulty_pairs;
use self::minimize::Minimizer;
use crate::{Damage, Ending, Error, Filter, Trace};

/// Field for field as `heddle stats --json` has it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Stats {
    pub format: u32,
    pub complete: bool,
    #[serde(skip)]
    pub damage: Option<Damage>,
    pub threads: u64,
    pub events: u64,
    pub sync_actions: u64,
    pub sync_by_kind: BTreeMap<String, u64>,
    /// Pairs of events, of any type and slice.
    pub ordered_pairs: u64,
    pub unordered_pairs: u64,
    /// The sum over `properties`.
    pub faulty_pairs: u64,
    pub properties: Vec<PropertyStats>,
    /// The synchronization that the filter chose, if it narrows any.
    pub chosen: Option<Choice>,
    /// Kinds that leave no more events unordered than all do, and of which none can go.
    pub minimal_kinds: Option<Choice>,
    /// Likewise for methods, within those kinds. `None` if the trace's sites give no such list.
    pub minimal_sites: Option<Choice>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct PropertyStats {
    pub name: String,
    pub events: u64,
    pub slices: u64,
    pub t_mon: Option<bool>,
    pub unordered_events: u64,
    /// See [`faulty_pairs`].
    pub faulty_pairs: u64,
}

/// What the trace would be with only some of its synchronization.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Choice {
    /// As the agent takes them.
    pub options: String,
    /// Joined with `+`.
    pub sync: String,
    pub sync_sites: Vec<String>,
    pub sync_actions: u64,
    pub saved_actions: u64,
    /// The share of the trace's ordered pairs that stay ordered.
    pub faithfulness: f64,
    /// Over all properties.
    pub unordered_events: u64,
}

impl Stats {
    /// Measures the events in `filter`'s scope under all of the trace's synchronization, and under
    /// that which `filter` keeps. To `minimize` takes a replay for each trial.
    pub fn of<R: Read + Seek>(
        trace: &mut Trace<R>,
        specs: &[Spec],
        filter: &Filter,
        minimize: bool,
    ) -> Result<Stats, Error> {
        if !trace.can_rewind() {
            return Err(Error::Pipe);
        }
        let full = Filter { scope: filter.scope.clone(), ..Filter::default() };
        let mut census = Census::new(specs);
        let ending = trace.replay(specs, &full, &mut census)?;
        let mut stats = Stats::new(&census, ending, faulty_pairs(trace, specs, &full)?);
        if *filter != full {
            stats.chosen = Some(stats.under(trace, specs, filter)?);
        }
        // The trace lacks the orders that the other methods relied on, so any advice would be rash.
        if minimize && specs.iter().all(|spec| spec.property.method == Method::Slices) {
            let baseline = &census.session.analysis().outcome();
            let mut minimizer = Minimizer { trace, specs, full: &full, baseline };
            let kinds = minimizer.kinds(&census.kinds())?;
            let sites = minimizer.methods(&kinds, &census.methods(kinds.kinds))?;
            stats.minimal_kinds = Some(stats.under(trace, specs, &kinds)?);
            stats.minimal_sites =
                sites.map(|sites| stats.under(trace, specs, &sites)).transpose()?;
        }
        Ok(stats)
    }

    fn new(census: &Census, ending: Ending, faulty: Vec<u64>) -> Stats {
        let report = census.session.report();
        let properties =
            report.properties.into_iter().zip(faulty).map(|(property, faulty_pairs)| {
                PropertyStats {
                    name: property.name,
                    events: property.events.values().sum(),
                    slices: property.slices,
                    t_mon: property.t_mon,
                    unordered_events: property.unordered_events,
                    faulty_pairs,
                }
            });
        let properties: Vec<_> = properties.collect();
        let events: u64 = properties.iter().map(|property| property.events).sum();
        let pairs = events.saturating_mul(events.saturating_sub(1)) / 2;
        Stats {
            format: 1,
            complete: report.complete,
            damage: match ending {
                Ending::Whole => None,
                Ending::Damaged(damage) => Some(damage),
            },
            threads: report.trace.threads,
            events,
            sync_actions: report.trace.sync_actions,
            sync_by_kind: report.trace.sync_by_kind,
            ordered_pairs: census.ordered.pairs,
            unordered_pairs: pairs.saturating_sub(census.ordered.pairs),
            faulty_pairs: properties.iter().map(|property| property.faulty_pairs).sum(),
            properties,
            chosen: None,
            minimal_kinds: None,
            minimal_sites: None,
        }
    }

    fn under<R: Read + Seek>(
        &self,
        trace: &mut Trace<R>,
        specs: &[Spec],
        filter: &Filter,
    ) -> Result<Choice, Error> {
        let mut census = Census::new(specs);
        let _ = trace.replay(specs, filter, &mut census)?;
        let outcome = census.session.analysis().outcome();
        let mut options = format!("sync={}", filter.kinds);
        if !filter.sync_sites.is_empty() {
            // As one value, so that the option is written once.
            let sync_sites = vec![filter.sync_sites.join("+")];
            options += &format!(",{}", Options { sync_sites, ..Options::default() });
        }
        Ok(Choice {
            options,
            sync: filter.kinds.to_string(),
            sync_sites: filter.sync_sites.clone(),
            sync_actions: outcome.totals.sync_actions,
            saved_actions: self.sync_actions.saturating_sub(outcome.totals.sync_actions),
            faithfulness: match self.ordered_pairs {
                0 => 1.0,
                all => census.ordered.pairs as f64 / all as f64,
            },
            unordered_events: outcome.properties.iter().map(|found| found.unordered_events).sum(),
        })
    }
}

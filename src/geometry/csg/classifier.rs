//! Says which points on one part of a chain lie on a surface of the whole.
//!
//! A point is rejected if another part decides it, in its own link or in one around that, unless
//! the link is a plain union. The links within its own count as one more part of it, which only
//! the outermost of them that decides the point speaks for.

use crate::geometry::node::CsgChain;
use crate::geometry::point_search::PointSearch;
use crate::geometry::probe::Probe;
use crate::geometry::query::{PointQuery, QueryPoint};
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Vec3};
use crate::simd::Level;

/// A hit, as two points just off its surface, so that rounding does not decide where faces coincide.
pub struct SurfacePoint {
    /// A link that carves asks about this side: its face needs the other parts behind it.
    pub inner: Vec3,
    /// A link that adds asks about this side: its face needs them absent before it.
    pub outer: Vec3,
    /// The width of a pixel.
    pub size: f64,
}

impl SurfacePoint {
    fn bounds(&self) -> Bounds {
        Bounds { min: self.inner.inf(&self.outer), max: self.inner.sup(&self.outer) }
    }
}

/// Whether a hit counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Kept,
    /// With the index of the part that is the cause, if that is wanted and is in the chain's BVH.
    Rejected {
        by_indexed: Option<usize>,
    },
}

/// What the parts that have been tested say of one point.
#[derive(Clone, Copy)]
struct Findings {
    verdict: Verdict,
    /// The outermost link within the point's own that decides it, or else the number of links.
    deciding_link: usize,
}

/// Classifies the hits on one part.
pub struct Classifier<'w> {
    chain: &'w CsgChain,
    /// The index of that part, if it belongs to the chain.
    owner: Option<usize>,
    /// The index of its link.
    link: usize,
    search: PointSearch,
    /// Whether verdicts name their causes, which must then not depend on the points before.
    names_causes: bool,
    /// Where in the list the part is that last rejected a point. It is tried first for the next,
    /// which is the killer heuristic of game trees.
    listed_killer: usize,
    /// Likewise the index of a part in the BVH.
    indexed_killer: Option<usize>,
}

impl<'w> Classifier<'w> {
    pub fn new(
        chain: &'w CsgChain,
        owner: Option<usize>,
        names_causes: bool,
        level: Level,
    ) -> Self {
        Self {
            chain,
            owner,
            link: chain.link_of(owner),
            search: PointSearch::new(level),
            names_causes,
            listed_killer: 0,
            indexed_killer: None,
        }
    }

    /// The verdict on each of `points`, which are in the chain's space.
    pub fn classify(mut self, points: &[SurfacePoint]) -> Vec<Verdict> {
        // Pairs of indices: of a fractal part, and of a point. A fractal has lanes to fill.
        let mut deferred = Vec::new();
        let mut findings = Vec::with_capacity(points.len());
        for (index, point) in points.iter().enumerate() {
            findings.push(self.test_cheap_parts(point, |part| deferred.push((part, index))));
        }
        deferred.sort_unstable();
        for run in deferred.chunk_by(|a, b| a.0 == b.0) {
            let part = run[0].0;
            let (asked, probes): (Vec<usize>, Vec<Probe>) = (run.iter())
                .filter_map(|&(_, at)| Some((at, self.probe(part, &points[at], &findings[at])?)))
                .unzip();
            let signs = self.search.object_batch(&self.chain.parts[part].lifted.node, &probes);
            for (at, sign) in asked.into_iter().zip(signs) {
                self.take_in(part, sign, None, &mut findings[at]);
            }
        }
        findings.into_iter().map(|findings| self.conclude(findings)).collect()
    }

    /// Tests a point until it is rejected, and hands the fractals that may matter to `defer`.
    fn test_cheap_parts(&mut self, point: &SurfacePoint, mut defer: impl FnMut(usize)) -> Findings {
        let chain = self.chain;
        let mut findings = Findings { verdict: Verdict::Kept, deciding_link: chain.links.len() };
        let mut tests = 0;
        let mut rejects = |this: &mut Self, part: usize, is_indexed: bool| {
            tests += 1;
            let node = &chain.parts[part].lifted.node;
            match this.probe(part, point, &findings) {
                Some(_) if node.summary.costly => defer(part),
                Some(probe) => {
                    let sign = this.search.object(node, &probe);
                    let cause = (is_indexed && this.names_causes).then_some(part);
                    this.take_in(part, sign, cause, &mut findings);
                }
                None => {}
            }
            findings.verdict != Verdict::Kept
        };

        // The list's parts in inner links come last, since those in the BVH mostly overrule them.
        let own_link = self.link;
        let is_inner = |part: usize| chain.parts[part].link > own_link;
        'search: {
            if self.indexed_killer.is_some_and(|part| rejects(self, part, true)) {
                break 'search;
            }
            for position in (self.listed_killer..chain.listed.len()).chain(0..self.listed_killer) {
                let part = chain.listed[position];
                if !is_inner(part) && rejects(self, part, false) {
                    self.listed_killer = position;
                    break 'search;
                }
            }
            if let Some(bvh) = &chain.bvh
                && let Some(item) = bvh
                    .find_overlapping(&point.bounds(), |it| rejects(self, chain.indexed[it], true))
            {
                self.indexed_killer = (!self.names_causes).then_some(chain.indexed[item]);
                break 'search;
            }
            for &part in chain.listed.iter().filter(|&&part| is_inner(part)) {
                rejects(self, part, false);
            }
        }
        checkpoint(tests);
        findings
    }

    /// What to ask of the part with this index, if its answer could change `findings`.
    #[inline]
    fn probe(&self, index: usize, point: &SurfacePoint, findings: &Findings) -> Option<Probe> {
        let CsgChain { links, parts, .. } = self.chain;
        let part = &parts[index];
        let asking = &links[part.link.min(self.link)];
        let matters = findings.verdict == Verdict::Kept
            && part.link < findings.deciding_link
            && asking.removes_surfaces()
            && Some(index) != self.owner;
        if !matters {
            return None;
        }
        let side = if asking.adds() { point.outer } else { point.inner };
        let summary = &part.lifted.node.summary;
        let is_bounded =
            summary.inside_beyond_bounds == Some(links[part.link].operation.identity());
        let may_decide = !is_bounded || summary.bounds.contains(side);
        let at = QueryPoint { point: side, size: point.size };
        may_decide.then(|| Probe::new(PointQuery::Inside, at))
    }

    /// Notes the answer of the part with this index to its probe.
    #[inline]
    fn take_in(&self, index: usize, sign: f64, by_indexed: Option<usize>, findings: &mut Findings) {
        let link = self.chain.parts[index].link;
        let is_inside = sign < 0.0;
        if is_inside == self.chain.links[link].operation.identity() {
            return;
        }
        if link <= self.link {
            findings.verdict = Verdict::Rejected { by_indexed };
        } else {
            findings.deciding_link = link;
        }
    }

    /// The verdict, once all parts have been tested.
    fn conclude(&self, findings: Findings) -> Verdict {
        let links = &self.chain.links;
        let own = &links[self.link];
        let last = links.len() - 1;
        if findings.verdict != Verdict::Kept || self.link == last || !own.removes_surfaces() {
            return findings.verdict;
        }
        let is_in_inner_links = match links.get(findings.deciding_link) {
            Some(deciding) => deciding.adds(),
            None => !links[last].adds(),
        };
        if is_in_inner_links == own.adds() {
            Verdict::Rejected { by_indexed: None }
        } else {
            Verdict::Kept
        }
    }
}

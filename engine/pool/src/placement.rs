//! Which worker goes where. Nothing here touches the machine.

use std::num::NonZeroUsize;

use crate::{Domain, Topology};

/// How tightly a worker is tied to the machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Binding {
    /// Pinned to this CPU.
    Cpu(usize),
    /// Free among these CPUs, all the usable ones of its domain.
    Domain(Vec<usize>),
    /// Free among all usable CPUs.
    Free,
}

/// How far a pool may go in binding its workers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pinning {
    /// Not at all.
    Off,
    /// Each to its domain. It suits a pool that runs beside another.
    ToDomains,
    /// Each to a CPU, if they take every usable one, and else to its domain.
    ToCpus,
}

impl Pinning {
    pub(crate) fn fully_if(pin: bool) -> Self {
        if pin { Self::ToCpus } else { Self::Off }
    }
}

/// The place of one worker.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Seat {
    /// Its domain, counted from 0 among those that have workers.
    pub domain: usize,
    /// The node of its CPUs; `None` if it may move between nodes.
    pub node: Option<usize>,
    /// The node that its memory comes from; `None` leaves that to the kernel, which takes the
    /// nearest.
    pub memory_node: Option<usize>,
    /// The CPUs that it may run on.
    pub binding: Binding,
}

impl Seat {
    fn free(node: Option<usize>) -> Self {
        Self {
            domain: 0,
            node,
            memory_node: None,
            binding: Binding::Free,
        }
    }
}

/// The places of a pool's workers, domain by domain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Placement {
    seats: Vec<Seat>,
    real: bool,
    has_distant_memory: bool,
}

impl Placement {
    /// Places `workers`, by default [`Topology::default_workers`].
    ///
    /// The domains get workers in proportion to their cores, and every core gets one before any
    /// gets two. Workers are pinned only if they take every usable CPU. Fewer are bound to their
    /// domains, so that the scheduler can keep two runs on one host apart. Without `pin`, all are
    /// free and form one domain.
    pub fn new(topology: &Topology, workers: Option<NonZeroUsize>, pin: bool) -> Self {
        let workers = workers.unwrap_or(topology.default_workers()).get();
        Self::with_pinning(topology, workers, Pinning::fully_if(pin))
    }

    pub(crate) fn with_pinning(topology: &Topology, workers: usize, pinning: Pinning) -> Self {
        let seats = match pinning {
            Pinning::Off => free_seats(topology, workers),
            _ => bound_seats(topology, workers, pinning == Pinning::ToCpus),
        };
        Self {
            seats,
            real: topology.is_real(),
            has_distant_memory: topology.domains().len() > 1,
        }
    }

    /// One worker, wherever it is.
    pub(crate) fn anywhere() -> Self {
        Self {
            seats: vec![Seat::free(None)],
            real: false,
            has_distant_memory: false,
        }
    }

    /// One seat a worker. Those of a domain are adjacent.
    pub fn seats(&self) -> &[Seat] {
        &self.seats
    }

    /// The number of domains that have workers.
    pub fn domain_count(&self) -> usize {
        self.seats.last().map_or(0, |seat| seat.domain + 1)
    }

    /// Whether the process may use more than one domain. If not, all that any of its threads has
    /// allocated is as near to the workers as a copy would be.
    pub fn has_distant_memory(&self) -> bool {
        self.has_distant_memory
    }

    pub(crate) fn is_real(&self) -> bool {
        self.real
    }
}

fn free_seats(topology: &Topology, workers: usize) -> Vec<Seat> {
    let node = match topology.domains() {
        [only] => Some(only.node),
        _ => None,
    };
    vec![Seat::free(node); workers]
}

fn bound_seats(topology: &Topology, workers: usize, may_pin: bool) -> Vec<Seat> {
    let order = filling_order(topology);
    let takes_every_cpu = workers >= order.len();
    let mut taken: Vec<Slot> = order.into_iter().cycle().take(workers).collect();
    taken.sort_by_key(|slot| slot.domain);
    let mut seats = Vec::with_capacity(workers);
    for (index, slots) in taken.chunk_by(|a, b| a.domain == b.domain).enumerate() {
        let domain = &topology.domains()[slots[0].domain];
        seats.extend(slots.iter().map(|slot| Seat {
            domain: index,
            node: Some(domain.node),
            memory_node: domain.has_memory.then_some(domain.node),
            binding: if may_pin && takes_every_cpu {
                Binding::Cpu(slot.cpu)
            } else {
                Binding::Domain(domain.cpus().collect())
            },
        }));
    }
    seats
}

#[derive(Clone, Copy)]
struct Slot {
    domain: usize,
    cpu: usize,
}

/// Every usable CPU, the best first: one of each core, then the second of each, and so on.
fn filling_order(topology: &Topology) -> Vec<Slot> {
    let mut domains: Vec<(usize, &Domain)> = topology.domains().iter().enumerate().collect();
    // Small runs would crowd the first node if each began there.
    domains.rotate_left(topology.home());
    domains.sort_by_key(|(_, domain)| !domain.has_memory);
    let mut order = Vec::new();
    for sibling in 0.. {
        let mut round = Vec::new();
        for &(index, domain) in &domains {
            let cpus = domain.cores.iter().filter_map(|core| core.get(sibling));
            let count = cpus.clone().count() as f64;
            round.extend(
                cpus.enumerate()
                    .map(|(filled, &cpu)| (filled as f64 / count, Slot { domain: index, cpu })),
            );
        }
        if round.is_empty() {
            break;
        }
        round.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        order.extend(round.into_iter().map(|(_, slot)| slot));
    }
    order
}

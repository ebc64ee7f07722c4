//! Unpacks one gzip file on many workers.
//!
//! The *front* inflates page after page, knowing its window. An idle worker takes a *leap*: it
//! guesses where a block starts further on, and inflates from there with placeholders. If the front
//! arrives at exactly that bit, it takes over the leap's pages. Otherwise it drops them and goes on
//! alone, so neither a wrong guess nor damage can change the text or the message.
//!
//! A leap costs nearly twice what the front does. So the front of a long file comes before all other
//! work, and leaps have only the time that is left.

use std::collections::VecDeque;
use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::task::Poll;

use super::unpacker::{Demand, Unpacker};
use crate::budget::Charge;
use crate::errand::{Awaited, Errand};
use crate::gzip::{Inflater, Page, Place, Sheet, Window};
use crate::settings::Settings;
use crate::source::{Payload, Stretch};
use crate::store::Store;

/// A leap aims at this many pages, which makes finding its start a small part of its work.
const LEAP_PAGES: usize = 4;
/// It gives up after this many, in text that is more compressed than expected.
const MOST_LEAP_PAGES: usize = 5;
/// The front is not pressed on while so many pages wait to be decoded.
const ENOUGH_READY_PAGES: usize = 12;

enum Front {
    Resting(Place, Arc<Window>),
    /// It gives some pages, and the window after them.
    Inflating(Awaited<io::Result<(Vec<Page>, Arc<Window>)>>),
    Failed(io::Error),
    Ended,
}

struct Leap {
    /// It looks for its first block among these bytes, and ends at the first block after them.
    bytes: Range<u64>,
    /// With room for the window after them, since fresh memory would slow the serial part.
    sheets: Awaited<(Vec<Sheet<u16>>, Window)>,
}

pub struct Gzip {
    store: Store,
    settings: Arc<Settings>,
    front: Front,
    leaps: VecDeque<Leap>,
    leaps_taken: usize,
    ready: VecDeque<(Stretch, u64)>,
    /// The bytes on disk, and of text, that the front has passed.
    disk_offset: u64,
    text_offset: u64,
}

impl Gzip {
    pub fn new(store: &Store, settings: &Arc<Settings>) -> Self {
        Self {
            store: store.clone(),
            settings: Arc::clone(settings),
            front: Front::Resting(Place::START, Arc::new(Window::empty())),
            leaps: VecDeque::new(),
            leaps_taken: 0,
            ready: VecDeque::new(),
            disk_offset: 0,
            text_offset: 0,
        }
    }

    /// Moves the front over all that errands have finished.
    fn collect(&mut self) {
        while let Some(front) = self.advanced_front() {
            self.front = front;
        }
    }

    fn advanced_front(&mut self) -> Option<Front> {
        match &self.front {
            Front::Inflating(result) => Some(match result.take()? {
                Ok((pages, window)) => self.rest_after(pages, window),
                Err(error) => Front::Failed(error),
            }),
            Front::Resting(Place::End { .. }, _) => Some(Front::Ended),
            Front::Resting(place, window) if place.is_stop_for(self.stop()) => {
                let leapt = self.leaps[0].sheets.take()?;
                let (place, window) = (*place, Arc::clone(window));
                self.leaps.pop_front();
                Some(self.take_over(leapt, place, window))
            }
            _ => None,
        }
    }

    /// The front after a leap's sheets, if they start where it is.
    fn take_over(
        &mut self,
        (sheets, spare): (Vec<Sheet<u16>>, Window),
        place: Place,
        window: Arc<Window>,
    ) -> Front {
        if sheets.first().is_none_or(|first| first.start != place) {
            return Front::Resting(place, window);
        }
        let pages = sheets.into_iter();
        let pages: Vec<_> = (pages.map(|s| Page::Placeholders(s, Arc::clone(&window)))).collect();
        let last = &pages[pages.len() - 1];
        let window = last.window_at(last.len(), spare);
        self.rest_after(pages, window)
    }

    /// Queues the next pages, of which there is at least one. `window` follows them.
    fn rest_after(&mut self, pages: Vec<Page>, window: Arc<Window>) -> Front {
        let end = pages[pages.len() - 1].end();
        for page in pages {
            let len = page.len();
            self.text_offset += len as u64;
            self.disk_offset = page.end().bit() / 8;
            let stretch = Stretch::new(Payload::Page(page), len, Vec::new());
            self.ready.push_back((stretch, self.disk_offset));
        }
        Front::Resting(end, window)
    }

    /// The bit from which the front looks out for the first leap.
    fn stop(&self) -> u64 {
        (self.leaps.front()).map_or(u64::MAX, |leap| leap.bytes.start * 8)
    }

    fn front_errand(&mut self, is_needed: bool) -> Option<Errand> {
        let stop = self.stop();
        let (place, window) = match &self.front {
            Front::Resting(place, window) if !place.is_stop_for(stop) => (*place, window.clone()),
            _ => return None,
        };
        let (store, pool) = (self.store.clone(), Arc::clone(&self.settings.byte_pages));
        let count = self.settings.pages_at_once();
        let charge = (self.settings.memory).charge(count * pool.page_bytes(), is_needed)?;
        let (errand, result) = Errand::new(move |scratch| {
            let input = (&mut scratch.loader.gzip, &store);
            let home = (&pool, &Arc::new(charge));
            let sheets = Sheet::inflate_row(input, (place, window.bytes()), (stop, count), home)?;
            let pages: Vec<_> = sheets.into_iter().map(Page::Bytes).collect();
            let last = &pages[pages.len() - 1];
            let window = last.window_at(last.len(), Window::empty());
            Ok((pages, window))
        });
        self.front = Front::Inflating(result);
        Some(errand)
    }

    /// About how many bytes on disk hold this much text.
    fn disk_bytes_for(&self, text: usize) -> u64 {
        /// That of DNA, until the file has shown its own.
        const USUAL_RATIO: f64 = 0.3;
        let ratio = match self.text_offset {
            0 => USUAL_RATIO,
            _ => (self.disk_offset as f64 / self.text_offset as f64).clamp(0.02, 1.0),
        };
        (text as f64 * ratio).ceil() as u64
    }

    /// A file of this many bytes on disk takes too long to be left to one worker.
    fn long_bytes(&self) -> u64 {
        self.disk_bytes_for(self.settings.memory.limit / self.settings.workers)
    }

    fn leap_errand(&mut self, demand: Demand) -> Option<Errand> {
        let Settings {
            memory,
            workers,
            placeholder_pages: pool,
            ..
        } = &*self.settings;
        let stride = self.disk_bytes_for(LEAP_PAGES * pool.text_bytes());
        // The front is quicker than a leap, so among a few workers it is left a share of the file.
        let leaves_gap = *workers <= 4 && self.leaps_taken.is_multiple_of(workers.max(&2) - 1);
        let start = match self.leaps.back() {
            Some(last) => last.bytes.end + u64::from(leaves_gap) * stride,
            // The front's errand may be under way, and would not stop for this leap.
            None => self.disk_offset + 2 * stride,
        };
        // Other files are cheaper work, unless this one would hold them up for long.
        let least_left = match demand {
            Demand::Pressing | Demand::Needed => return None,
            Demand::Ahead => self.long_bytes(),
            Demand::Anything => stride / 2,
        };
        let has_stopped = matches!(self.front, Front::Failed(_) | Front::Ended);
        if has_stopped || start + least_left > self.store.size() {
            return None;
        }
        let charge = memory.charge(MOST_LEAP_PAGES * pool.page_bytes(), false)?;
        let (store, settings) = (self.store.clone(), Arc::clone(&self.settings));
        let bytes = start..start + stride;
        let wanted = bytes.clone();
        let (errand, sheets) = Errand::new(move |scratch| {
            let input = (&mut scratch.loader.gzip, &store);
            let sheets = leap(input, wanted, &settings, charge).unwrap_or_default();
            (sheets, Window::empty())
        });
        self.leaps_taken += 1;
        self.leaps.push_back(Leap { bytes, sheets });
        Some(errand)
    }
}

fn leap(
    (inflater, store): (&mut Inflater, &Store),
    bytes: Range<u64>,
    settings: &Settings,
    charge: Charge,
) -> io::Result<Vec<Sheet<u16>>> {
    let (stop, pool) = (bytes.end * 8, &settings.placeholder_pages);
    let Some(first) = inflater.find(store, bytes)? else {
        return Ok(Vec::new());
    };
    Sheet::inflate_row(
        (inflater, store),
        (first, Sheet::UNKNOWN_WINDOW),
        (stop, MOST_LEAP_PAGES),
        (pool, &Arc::new(charge)),
    )
}

impl Unpacker for Gzip {
    fn next(&mut self) -> io::Result<Poll<Option<(Stretch, u64)>>> {
        self.collect();
        if let Some(next) = self.ready.pop_front() {
            return Ok(Poll::Ready(Some(next)));
        }
        match std::mem::replace(&mut self.front, Front::Ended) {
            Front::Failed(error) => Err(error),
            Front::Ended => Ok(Poll::Ready(None)),
            front => {
                self.front = front;
                Ok(Poll::Pending)
            }
        }
    }

    fn errand(&mut self, demand: Demand) -> Option<Errand> {
        self.collect();
        if demand == Demand::Pressing
            && (self.ready.len() >= ENOUGH_READY_PAGES || self.store.size() < self.long_bytes())
        {
            return None;
        }
        (self.front_errand(demand == Demand::Needed)).or_else(|| self.leap_errand(demand))
    }
}

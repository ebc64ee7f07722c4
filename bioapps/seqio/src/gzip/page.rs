//! One job's worth of inflated text, with the window before it.

use std::io;
use std::sync::{Arc, Mutex};

use super::inflate::{Inflater, Output, Place};
use super::member::{Checksums, Edge};
use super::tokens::{OVERRUN, Symbol, WINDOW};
use crate::budget::Charge;
use crate::buffer::lock;
use crate::read::room;
use crate::store::Store;

/// The placeholder for the first byte of a window; those for the others follow.
const FIRST_PLACEHOLDER: u16 = 1 << 15;

/// The last 32 KB of text before some place, as a table from each symbol to its byte.
pub struct Window(Box<[u8; 1 << 16]>);

impl Window {
    /// What precedes a file. A copy from it is damage, which the checksum reveals.
    pub fn empty() -> Self {
        let mut table = vec![0; 1 << 16];
        (table.iter_mut().zip(0..=255)).for_each(|(entry, byte)| *entry = byte);
        Self(table.try_into().expect("it has that size"))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0[FIRST_PLACEHOLDER.into()..]
    }

    fn resolve(&self, symbols: &[u16], out: &mut [u8]) {
        let table = &*self.0;
        for (byte, &symbol) in out.iter_mut().zip(symbols) {
            *byte = table[usize::from(symbol)];
        }
    }
}

/// Spare buffers for the pages of one reader.
pub struct PagePool<S> {
    spares: Mutex<Vec<Vec<S>>>,
    most_spares: usize,
    /// A page is full with this much text.
    full: usize,
}

impl<S: Symbol> PagePool<S> {
    pub fn new(job_bytes: usize, workers: usize) -> Arc<Self> {
        Arc::new(Self {
            spares: Mutex::default(),
            most_spares: 24 + 2 * workers,
            full: job_bytes.saturating_sub(OVERRUN).max(OVERRUN),
        })
    }

    pub fn text_bytes(&self) -> usize {
        self.full
    }

    fn symbols(&self) -> usize {
        WINDOW + self.full + OVERRUN
    }

    pub fn page_bytes(&self) -> usize {
        self.symbols() * size_of::<S>()
    }
}

/// Inflated symbols, which may include placeholders.
pub struct Sheet<S> {
    /// A window, and then the text.
    symbols: Vec<S>,
    len: usize,
    /// With their offsets in the text.
    edges: Vec<(usize, Edge)>,
    pub start: Place,
    pub end: Place,
    home: Arc<PagePool<S>>,
    _charge: Arc<Charge>,
}

impl<S: Symbol> Sheet<S> {
    /// From one sheet up to `most`, each going on from the last. Damage is an error only in the
    /// first: the sheets before it are of use, and the next call meets it again.
    pub fn inflate_row(
        (inflater, store): (&mut Inflater, &Store),
        start: (Place, &[S]),
        (stop, most): (u64, usize),
        home: (&Arc<PagePool<S>>, &Arc<Charge>),
    ) -> io::Result<Vec<Self>> {
        let mut sheets = vec![Self::inflate((inflater, store), start, stop, home)?];
        while let [.., last] = &sheets[..]
            && sheets.len() < most
            && !last.end.is_stop_for(stop)
            && let Ok(next) = Self::inflate((inflater, store), (last.end, last.tail()), stop, home)
        {
            sheets.push(next);
        }
        Ok(sheets)
    }

    /// Inflates from `start`, which `window` precedes, until it is full or at a stop for `stop`.
    fn inflate(
        (inflater, store): (&mut Inflater, &Store),
        (start, window): (Place, &[S]),
        stop: u64,
        (home, charge): (&Arc<PagePool<S>>, &Arc<Charge>),
    ) -> io::Result<Self> {
        let spare = lock(&home.spares).pop();
        let mut symbols = spare.unwrap_or_else(|| vec![S::default(); home.symbols()]);
        symbols[..WINDOW].copy_from_slice(window);
        let mut out = Output {
            symbols: &mut symbols,
            at: WINDOW,
            limit: WINDOW + home.full,
            edges: Vec::new(),
        };
        let end = inflater.inflate(store, start, stop, &mut out)?;
        let Output { at, mut edges, .. } = out;
        edges.iter_mut().for_each(|(at, _)| *at -= WINDOW);
        Ok(Self {
            symbols,
            len: at - WINDOW,
            edges,
            start,
            end,
            home: Arc::clone(home),
            _charge: Arc::clone(charge),
        })
    }

    fn text(&self) -> &[S] {
        &self.symbols[WINDOW..][..self.len]
    }

    /// The window of what follows.
    fn tail(&self) -> &[S] {
        &self.symbols[self.len..][..WINDOW]
    }
}

impl Sheet<u16> {
    /// Stands for a window that is not known yet.
    pub const UNKNOWN_WINDOW: &[u16] = &{
        let (mut window, mut index) = ([0; WINDOW], 0);
        while index < WINDOW {
            window[index] = FIRST_PLACEHOLDER + index as u16;
            index += 1;
        }
        window
    };
}

impl<S> Drop for Sheet<S> {
    fn drop(&mut self) {
        let mut spares = lock(&self.home.spares);
        if spares.len() < self.home.most_spares {
            spares.push(std::mem::take(&mut self.symbols));
        }
    }
}

/// A sheet whose text is known.
pub enum Page {
    Bytes(Sheet<u8>),
    /// With the window that its placeholders stand for.
    Placeholders(Sheet<u16>, Arc<Window>),
}

impl Page {
    pub fn len(&self) -> usize {
        match self {
            Self::Bytes(sheet) => sheet.len,
            Self::Placeholders(sheet, _) => sheet.len,
        }
    }

    pub fn end(&self) -> Place {
        match self {
            Self::Bytes(sheet) => sheet.end,
            Self::Placeholders(sheet, _) => sheet.end,
        }
    }

    pub fn text<'a>(&'a self, buffer: &'a mut Vec<u8>) -> &'a [u8] {
        match self {
            Self::Bytes(sheet) => sheet.text(),
            Self::Placeholders(sheet, window) => {
                let text = room(buffer, sheet.len);
                window.resolve(sheet.text(), text);
                text
            }
        }
    }

    pub fn checksums(&self, text: &[u8]) -> Checksums {
        match self {
            Self::Bytes(sheet) => Checksums::of(text, &sheet.edges),
            Self::Placeholders(sheet, _) => Checksums::of(text, &sheet.edges),
        }
    }

    /// The window that ends `offset` bytes into the text. It is made in `spare`.
    pub fn window_at(&self, offset: usize, mut spare: Window) -> Arc<Window> {
        let bytes = &mut spare.0[FIRST_PLACEHOLDER.into()..];
        match self {
            Self::Bytes(sheet) => bytes.copy_from_slice(&sheet.symbols[offset..][..WINDOW]),
            Self::Placeholders(sheet, window) => window.resolve(&sheet.symbols[offset..], bytes),
        }
        Arc::new(spare)
    }

    pub fn start(&self) -> Place {
        match self {
            Self::Bytes(sheet) => sheet.start,
            Self::Placeholders(sheet, _) => sheet.start,
        }
    }
}

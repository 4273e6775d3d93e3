//! One thread's buffer for one place in the output.

use std::io;

use super::order::{Order, Place};
use super::sink::{Event, Piece};

/// The most that is gathered before it is sent: enough for all that one window usually prints.
const PIECE: usize = 256 * 1024;

pub struct Slot<'o> {
    order: &'o Order,
    place: Place,
    piece: Piece,
    sent: u64,
}

impl<'o> Slot<'o> {
    pub fn new(order: &'o Order) -> Slot<'o> {
        Slot {
            order,
            place: Place::default(),
            piece: Piece::default(),
            sent: 0,
        }
    }

    pub fn place(&self) -> Place {
        self.place
    }

    /// Starts to write at a place that belongs to this thread alone.
    pub fn open(&mut self, place: Place) {
        self.place = place;
    }

    /// Gives up the place, and says which one follows it.
    pub fn close(&mut self, then: Place) {
        self.order.send(self.place, &self.piece, then);
        self.sent += self.piece.bytes.len() as u64;
        self.piece.bytes.clear();
        self.piece.events.clear();
    }

    /// Has what was written so far reach standard output as soon as its turn comes.
    pub fn flush_soon(&mut self) {
        self.event(Event::Flush);
        self.close(self.place);
    }

    /// How many bytes this slot has been given, in all its places.
    pub fn written(&self) -> u64 {
        self.sent + self.piece.bytes.len() as u64
    }

    pub fn event(&mut self, event: Event) {
        self.piece.events.push((self.piece.bytes.len(), event));
    }

    #[inline]
    pub fn put(&mut self, bytes: &[u8]) {
        if self.piece.bytes.len() + bytes.len() <= PIECE {
            self.piece.bytes.extend_from_slice(bytes);
        } else {
            self.put_in_pieces(bytes);
        }
    }

    /// For what is nearly always one byte, which is not worth a call to copy it.
    #[inline]
    pub fn put_short(&mut self, bytes: &[u8]) {
        match *bytes {
            [] => {}
            [byte] => self.put_byte(byte),
            _ => self.put(bytes),
        }
    }

    #[inline]
    pub fn put_byte(&mut self, byte: u8) {
        self.put(&[byte]);
    }

    #[cold]
    fn put_in_pieces(&mut self, bytes: &[u8]) {
        for part in bytes.chunks(PIECE) {
            self.close(self.place);
            self.piece.bytes.extend_from_slice(part);
        }
    }
}

impl io::Write for Slot<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.put(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flush_soon();
        Ok(())
    }
}

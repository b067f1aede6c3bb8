//! Where searches that run side by side in one process leave designs, bounds and mail for each other.

use super::session::{PackedDesign, Session};

/// The best that any search has found.
pub struct Board {
    design: PackedDesign,
    postings: u32,
    bound: Option<f64>,
    /// By recipient.
    mail: Vec<Vec<Vec<u8>>>,
    pub closed: bool,
}

impl Board {
    pub fn new(searches: usize) -> Self {
        Self { design: Vec::new(), postings: 0, bound: None, mail: vec![Vec::new(); searches], closed: false }
    }
}

pub struct Member {
    index: usize,
    pub session: Box<dyn Session>,
    seen_postings: u32,
    shared_revision: u32,
}

impl Member {
    pub fn new(index: usize, session: Box<dyn Session>) -> Self {
        Self { index, session, seen_postings: 0, shared_revision: 0 }
    }

    /// Takes before it gives, so that what it gives is at least as good as what was there.
    pub fn exchange(&mut self, board: &mut Board) {
        if board.postings != self.seen_postings && self.session.adopt(&board.design) == Ok(true) {
            self.shared_revision = self.session.revision();
        }
        if self.session.revision() != self.shared_revision
            && let Some(design) = self.session.design()
        {
            (board.design, board.postings) = (design, board.postings + 1);
        }
        (self.seen_postings, self.shared_revision) = (board.postings, self.session.revision());
        if let Some(bound) = board.bound {
            self.session.adopt_bound(bound);
        }
        board.bound = self.session.progress().bound;
        let team = self.session.team();
        board.mail[self.index].drain(..).for_each(|mail| team.deliver(mail));
        if let Some(mail) = team.take_mail() {
            for other in (0..board.mail.len()).filter(|&other| other != self.index) {
                board.mail[other].push(mail.clone());
            }
        }
        if board.closed {
            self.session.stop();
        }
    }
}

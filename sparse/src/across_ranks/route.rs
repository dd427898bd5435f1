//! Takes a solution from the ranks where MUMPS leaves it to those that own it.

use super::ranks::Ranks;
use crate::{Error, zeros};

pub struct Route {
    /// The rows, from 1, for which the route was made.
    pub held_rows: Vec<i32>,
    /// Places among the held rows, by owner.
    departures: Vec<usize>,
    outgoing: Vec<usize>,
    /// The owned equation of each row that comes in.
    arrivals: Vec<usize>,
    incoming: Vec<usize>,
}

impl Route {
    pub fn new(ranks: &Ranks, offsets: &[usize], held_rows: &[i32]) -> Self {
        let mut departures: Vec<usize> = (0..held_rows.len()).collect();
        departures.sort_unstable_by_key(|&place| held_rows[place]);
        let mut outgoing = vec![0; ranks.count()];
        let mut owners_equations = Vec::with_capacity(departures.len());
        for &place in &departures {
            let equation = held_rows[place] as usize - 1;
            let owner = offsets.partition_point(|&offset| offset <= equation) - 1;
            outgoing[owner] += 1;
            owners_equations.push(equation - offsets[owner]);
        }
        let incoming = ranks.incoming(&outgoing);
        let mut arrivals = vec![0; incoming.iter().sum()];
        ranks.exchange(1, (&owners_equations, &outgoing), (&mut arrivals, &incoming));
        Self { held_rows: held_rows.to_vec(), departures, outgoing, arrivals, incoming }
    }

    /// Both `held` and `owned` are `count` columns, one after the other.
    pub fn deliver(&self, ranks: &Ranks, held: &[f64], owned: &mut [f64], count: usize) -> Result<(), Error> {
        let buffers = zeros(held.len()).and_then(|sent| Ok((sent, zeros(owned.len())?)));
        let (mut sent, mut received) = ranks.agree(buffers)?;
        for (row, &place) in sent.chunks_mut(count).zip(&self.departures) {
            for column in 0..count {
                row[column] = held[column * self.departures.len() + place];
            }
        }
        ranks.exchange(count, (&sent, &self.outgoing), (&mut received, &self.incoming));
        for (row, &equation) in received.chunks(count).zip(&self.arrivals) {
            for column in 0..count {
                owned[column * self.arrivals.len() + equation] = row[column];
            }
        }
        Ok(())
    }
}

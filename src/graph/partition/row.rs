//! Vertices sorted by colour, for more colours than a table in the cache could number.

use crate::graph::residue::Vertex;
use crate::parallel;

/// All that a first partition says, in a sixth of its memory.
pub struct Row {
    pub order: Vec<Vertex>,
    /// By position.
    pub starts_cell: Vec<bool>,
}

impl Row {
    pub fn by_colour(colours: Vec<u64>) -> Row {
        // A word has the high bits of a colour and a vertex. Where those bits agree, the colours decide.
        let low = (colours.len() as u64).next_power_of_two() - 1;
        let mut words: Vec<u64> = (0..).zip(&colours).map(|(vertex, colour)| colour & !low | vertex).collect();
        parallel::sort(&mut words);
        let mut order = parallel::map(words.len(), &words, |word| Vertex((word & low) as u32));
        parallel::update(&mut words, |word| *word = colours[(*word & low) as usize]);
        let mut next = 1;
        while let Some(offset) = words.get(next - 1..).and_then(|rest| rest.windows(2).position(|it| it[0] > it[1])) {
            let high = words[next + offset] & !low;
            let run =
                words.partition_point(|word| word & !low < high)..words.partition_point(|word| word & !low <= high);
            words[run.clone()].sort_unstable();
            order[run.clone()].sort_by_key(|vertex| colours[vertex.index()]);
            next = run.end;
        }
        let changes = words.windows(2).map(|pair| pair[0] != pair[1]);
        Row { order, starts_cell: words.first().map(|_| true).into_iter().chain(changes).collect() }
    }

    /// The whole cells at `positions`, with each vertex renamed to its entry in `places`.
    pub fn restricted(&self, positions: &[u32], places: &[Vertex]) -> Row {
        let order = positions.iter().map(|&position| self.order[position as usize]).collect();
        let starts_cell = positions.iter().map(|&position| self.starts_cell[position as usize]).collect();
        Row { order, starts_cell }.renumbered(places)
    }

    pub fn renumbered(mut self, places: impl AsRef<[Vertex]>) -> Row {
        let places = places.as_ref();
        parallel::update(&mut self.order, |vertex| *vertex = places[vertex.index()]);
        self
    }
}

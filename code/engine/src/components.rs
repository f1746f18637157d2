//! Strongly connected components, by Tarjan's algorithm with a stack of its own.

/// A vertex's mark is one of these two, or its place in the order of visits while its component
/// is open, or `CLOSED` plus the first member of its component.
const UNSEEN: u32 = 0;
const OUTSIDE: u32 = u32::MAX;
const CLOSED: u32 = 1 << 31;

/// Which component each vertex is in.
pub struct Components(Vec<u32>);

impl Components {
    /// Finds the components among the vertices that are `inside`, along the edges that have a
    /// `target`. Each is shown to `visit` after all those that it leads to.
    pub(crate) fn find<'e, E: Copy + 'e>(
        inside: impl Iterator<Item = bool>,
        edges: impl Fn(u32) -> &'e [E],
        target: impl Fn(E) -> Option<u32>,
        mut visit: impl FnMut(&[u32], &Self),
    ) -> Self {
        struct Frame {
            vertex: u32,
            next_edge: u32,
            /// The earliest open vertex that it is known to reach.
            lowest: u32,
        }
        let mut marks = Self(inside.map(|inside| if inside { UNSEEN } else { OUTSIDE }).collect());
        let (mut path, mut open) = (Vec::<Frame>::new(), Vec::new());
        // Edges mostly lead to later vertices, so starting from the last keeps the paths short and
        // the reads in order.
        for root in (0..marks.0.len() as u32).rev() {
            let mut unseen = (marks.0[root as usize] == UNSEEN).then_some(root);
            loop {
                if let Some(vertex) = unseen.take() {
                    open.push(vertex);
                    marks.0[vertex as usize] = open.len() as u32;
                    path.push(Frame { vertex, next_edge: 0, lowest: open.len() as u32 });
                }
                let Some(frame) = path.last_mut() else { break };
                for &edge in &edges(frame.vertex)[frame.next_edge as usize..] {
                    frame.next_edge += 1;
                    let Some(to) = target(edge) else { continue };
                    if marks.0[to as usize] == UNSEEN {
                        unseen = Some(to);
                        break;
                    }
                    frame.lowest = frame.lowest.min(marks.0[to as usize]);
                }
                if unseen.is_some() {
                    continue;
                }
                let (vertex, lowest) = (frame.vertex, frame.lowest);
                path.pop();
                if lowest == marks.0[vertex as usize] {
                    let members = &open[lowest as usize - 1..];
                    members.iter().for_each(|&member| marks.0[member as usize] = CLOSED | vertex);
                    visit(members, &marks);
                    open.truncate(lowest as usize - 1);
                } else if let Some(parent) = path.last_mut() {
                    parent.lowest = parent.lowest.min(lowest);
                }
            }
        }
        marks
    }

    /// A number that only the members of one component share, unless the vertex is outside.
    #[inline]
    pub fn label(&self, vertex: u32) -> Option<u32> {
        Some(self.0[vertex as usize]).filter(|&mark| mark != OUTSIDE)
    }

    /// Whether `other` is in the component of `member`.
    #[inline]
    pub(crate) fn together(&self, member: u32, other: u32) -> bool {
        self.0[member as usize] == self.0[other as usize]
    }
}

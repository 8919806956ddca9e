//! Runs the sample clocks of a board's chips while the nets stand still.

use super::bridge::Together;
use super::nets::{Nets, Stale};
use super::socket::Socket;
use crate::time::{NEVER, Nanos};

/// Runs a board's only chip until an output moves, or else to `event`. Returns the time
/// reached and the nets that are then stale.
#[inline(always)]
pub(super) fn run_alone(socket: &mut Socket, nets: &mut Nets, event: Nanos) -> (Nanos, Stale) {
    while socket.chip.next_tick <= event {
        socket.chip.run(event);
        if socket.has_news() {
            return (socket.chip.last_tick(), socket.publish(nets));
        }
    }
    (event, 0)
}

/// The same for any number of chips. They must hear each other, so they keep in step. With
/// `stepwise` it returns after each cycle.
#[inline(never)]
pub(super) fn run_together(
    sockets: &mut [Socket],
    nets: &mut Nets,
    event: Nanos,
    stepwise: bool,
) -> (Nanos, Stale) {
    loop {
        let ticks = || sockets.iter().map(|socket| socket.chip.next_tick);
        let tick = ticks().min().unwrap_or(NEVER);
        if tick > event {
            return (event, 0);
        }
        // Chips with another sample clock have their turn at their own time.
        let later = ticks().filter(|&other| other > tick).min().unwrap_or(NEVER);
        let limit = if stepwise { tick } else { event.min(later - 1) };
        let is_due = |socket: &&mut Socket| socket.chip.next_tick == tick;

        let (mut together, mut cycles) = (Together::default(), u64::MAX);
        for socket in sockets.iter_mut().filter(is_due) {
            cycles = cycles.min(socket.chip.cycles_until(limit));
            socket.chip.join(&mut together);
        }
        let results = together.run(cycles);

        let (mut reached, mut stale) = (stepwise.then_some(tick), 0);
        for (socket, &result) in sockets.iter_mut().filter(is_due).zip(&results) {
            socket.chip.has_run(result);
            if socket.has_news() {
                reached = Some(socket.chip.last_tick());
                stale |= socket.publish(nets);
            }
        }
        if let Some(time) = reached {
            return (time, stale);
        }
    }
}

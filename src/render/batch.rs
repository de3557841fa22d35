//! The state that the wavefronts of one batch of camera samples share.

use super::medium::{Medium, MediumTable};
use super::queue::PathState;
use super::roulette::RussianRoulette;
use super::scene::RenderScene;
use crate::geometry::{LaneMask, Packet, Surface};
use crate::scene::Interior;

/// What lives as long as the paths from one batch of camera samples.
pub struct BatchState<'w> {
    pub scene: &'w RenderScene,
    /// Those that the current wavefront has hit. Its packets hold indices into this.
    pub surfaces: Vec<Surface<'w>>,
    pub roulette: RussianRoulette,
    media: MediumTable<'w>,
}

/// What changes for a ray that passes through a surface.
pub struct MediumTransition<'w> {
    /// The index of refraction before the surface over that behind it.
    pub ior_ratio: f64,
    /// The medium behind the surface.
    pub beyond: Medium,
    /// The interior that the ray leaves there.
    pub exited: Option<&'w Interior>,
}

impl<'w> BatchState<'w> {
    pub fn new(scene: &'w RenderScene) -> Self {
        Self {
            scene,
            surfaces: Vec::new(),
            roulette: RussianRoulette::default(),
            media: MediumTable::default(),
        }
    }

    /// The transition at a lane's hit. `from_inside` has the lanes that hit a surface's back.
    pub fn transition(
        &mut self,
        packet: &Packet,
        path: &PathState,
        from_inside: LaneMask,
        lane: usize,
    ) -> MediumTransition<'w> {
        let surface = &self.surfaces[packet.surface[lane] as usize];
        let medium = path.medium[lane];
        let Some(interior) = surface.interior else {
            return MediumTransition { ior_ratio: 1.0, beyond: medium, exited: None };
        };
        let outer = self.media.leave(medium, interior);
        // An open surface has no inside, so a ray enters and leaves it by turns.
        let exits = if surface.closed { from_inside >> lane & 1 == 1 } else { outer.is_some() };
        let ior = self.media.ior(medium);
        if !exits {
            let beyond = self.media.enter(medium, interior);
            return MediumTransition { ior_ratio: ior / interior.ior, beyond, exited: None };
        }
        let exited = Some(interior);
        match outer {
            Some(beyond) => {
                MediumTransition { ior_ratio: ior / self.media.ior(beyond), beyond, exited }
            }
            // The ray never entered this solid: the camera stands in it.
            None => MediumTransition { ior_ratio: interior.ior / ior, beyond: medium, exited },
        }
    }
}

//! The state that the wavefronts of one batch of camera samples share.

use super::medium::{Medium, MediumTable};
use super::queue::PathState;
use super::roulette::RussianRoulette;
use super::scene::RenderScene;
use crate::geometry::{LaneMask, Packet, Surface};
use crate::scene::{Interior, Rgb};

/// What lives as long as the paths from one batch of camera samples.
pub struct BatchState<'w> {
    pub scene: &'w RenderScene,
    /// Those that the current wavefront has hit. Its packets hold indices into this.
    pub surfaces: Vec<Surface<'w>>,
    pub roulette: RussianRoulette,
    media: MediumTable<'w>,
    /// For each of `surfaces` that stands for several faces in contact, its index and what it does
    /// to the one ray that hits it. They are in order.
    contacts: Vec<(usize, MediumTransition<'w>)>,
}

/// What changes for a ray that passes through a surface.
#[derive(Clone, Copy)]
pub struct MediumTransition<'w> {
    /// The index of refraction before the surface over that behind it.
    pub ior_ratio: f64,
    /// The medium behind the surface.
    pub beyond: Medium,
    /// The interior that the ray leaves there.
    pub exited: Option<&'w Interior>,
    /// The transmittance of the other faces that touch the surface there.
    pub filter: Rgb,
}

/// One of several faces that a ray crosses at one point.
pub struct ContactFace<'s, 'w> {
    pub surface: &'s Surface<'w>,
    /// Whether the ray hits its back.
    pub from_inside: bool,
    /// White for the face that is shaded, whose material filters the light.
    pub filter: Rgb,
}

impl<'w> BatchState<'w> {
    pub fn new(scene: &'w RenderScene) -> Self {
        Self {
            scene,
            surfaces: Vec::new(),
            roulette: RussianRoulette::default(),
            media: MediumTable::default(),
            contacts: Vec::new(),
        }
    }

    /// Forgets the contacts of the last wavefront.
    pub fn clear_contacts(&mut self) {
        self.contacts.clear();
    }

    /// Adds `surface` for one ray, which it takes from `medium` through all `faces` at once.
    pub fn push_contact<'s>(
        &mut self,
        surface: Surface<'w>,
        medium: Medium,
        faces: impl Iterator<Item = ContactFace<'s, 'w>>,
    ) where
        'w: 's,
    {
        let mut beyond = medium;
        let mut exits = Vec::new();
        let mut filter = Rgb::repeat(1.0);
        for ContactFace { surface, from_inside, filter: its_filter } in faces {
            filter.component_mul_assign(&its_filter);
            let Some(interior) = surface.interior else { continue };
            let is_in_it = self.media.leave(medium, interior).is_some();
            let leaves = if surface.closed { from_inside } else { is_in_it };
            if leaves {
                exits.push(interior);
            } else {
                beyond = self.media.enter(beyond, interior);
            }
        }
        // Exits come last, since a ray both enters and leaves a thin sheet.
        for interior in &exits {
            beyond = self.media.leave(beyond, interior).unwrap_or(beyond);
        }
        let ior_ratio = self.media.ior(medium) / self.media.ior(beyond);
        let exited = exits.into_iter().find(|it| self.media.leave(medium, it).is_some());
        self.contacts
            .push((self.surfaces.len(), MediumTransition { ior_ratio, beyond, exited, filter }));
        self.surfaces.push(surface);
    }

    /// The transition at a lane's hit. `from_inside` has the lanes that hit a surface's back.
    pub fn transition(
        &mut self,
        packet: &Packet,
        path: &PathState,
        from_inside: LaneMask,
        lane: usize,
    ) -> MediumTransition<'w> {
        let index = packet.surface[lane] as usize;
        if let Ok(contact) = self.contacts.binary_search_by_key(&index, |&(index, _)| index) {
            return self.contacts[contact].1;
        }
        let surface = &self.surfaces[index];
        let medium = path.medium[lane];
        let filter = Rgb::repeat(1.0);
        let Some(interior) = surface.interior else {
            return MediumTransition { ior_ratio: 1.0, beyond: medium, exited: None, filter };
        };
        let outer = self.media.leave(medium, interior);
        // An open surface has no inside, so a ray enters and leaves it by turns.
        let exits = if surface.closed { from_inside >> lane & 1 == 1 } else { outer.is_some() };
        let ior = self.media.ior(medium);
        if !exits {
            let beyond = self.media.enter(medium, interior);
            return MediumTransition {
                ior_ratio: ior / interior.ior,
                beyond,
                exited: None,
                filter,
            };
        }
        let exited = Some(interior);
        match outer {
            Some(beyond) => {
                MediumTransition { ior_ratio: ior / self.media.ior(beyond), beyond, exited, filter }
            }
            // The ray never entered this solid: the camera stands in it.
            None => {
                MediumTransition { ior_ratio: interior.ior / ior, beyond: medium, exited, filter }
            }
        }
    }
}

//! Collects what stands at the top of a scene, or in a `frame`.

use std::sync::Arc;

use super::machine::Machine;
use super::reader::Reading;
use super::{Dialect, Result, Settings};
use crate::geometry::World;
use crate::lang::build::body::{BARE, Body, Entry};
use crate::lang::build::context::Context;
use crate::lang::build::object::Assembly;
use crate::lang::build::{atmosphere, camera, textures};
use crate::lang::check::faults;
use crate::lang::schema::scene::{FRAME, SCENE};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::Bracket;
use crate::math::Vec3;
use crate::scene::{Background, Camera, Frame, Gamma, Lighting, PlacedTexture, Scene, Size};

/// The most `frame` blocks in one scene.
pub const MAX_FRAMES: u32 = 1_000_000;

#[derive(Clone)]
pub struct Stage {
    camera: Option<Camera>,
    scene: Scene,
    /// Where the scene's objects that are not `hollow` stand in its list.
    filled: Vec<usize>,
    /// Where the last `fog` stands.
    fog: Option<Span>,
}

/// What one run of a scene has found.
pub struct Staged {
    pub stage: Stage,
    pub settings: Settings,
    pub frames: u32,
    /// Whether `render { size }` came after something that depends on the size.
    pub was_resized_late: bool,
}

/// Where the frames go. What stands outside them may come after them, so it has to be known from
/// an earlier run.
pub struct Replay<'r> {
    pub common: &'r Frame,
    /// Returns whether more frames are wanted.
    pub each: &'r mut dyn FnMut(Frame) -> bool,
}

impl Stage {
    fn new(camera: Option<Camera>, scene: Scene) -> Self {
        Self { camera, scene, filled: Vec::new(), fog: None }
    }

    /// POV-Ray keeps fog out of objects that are not `hollow`, so a camera in one sees none.
    fn keep_fog_out(&mut self, cx: &Context) -> Option<Diagnostic> {
        let span = self.fog.filter(|_| cx.dialect == Dialect::Povray)?;
        let eye = self.camera.as_ref().map_or(Vec3::zeros(), |camera| camera.location);
        let filled: Vec<_> = self.filled.iter().map(|&at| self.scene.objects[at].clone()).collect();
        World::new(&filled, &cx.first_texture, 1e-3, cx.level).contains(&[eye])[0].then(|| {
            self.scene.fogs.clear();
            let message = "no fog shows, since the camera is inside an object that is not `hollow`";
            Diagnostic::warning(Code::Suspicious, span, message).with_help(
                "add `hollow` to that object; all that lies behind a `plane` is inside it",
            )
        })
    }

    pub fn into_frame(mut self, cx: &Context) -> Frame {
        self.scene.gamma = cx.gamma();
        let fallback = (cx.dialect == Dialect::Povray).then(camera::povray_default);
        Frame { camera: self.camera.or(fallback), scene: self.scene }
    }

    fn add(&mut self, cx: &mut Context, entry: &Entry) -> Result<()> {
        match entry.word {
            BARE => self.add_assembly(cx, entry[0].made()),
            "camera" => self.camera = Some(camera::build(cx, entry.block())?.camera),
            "background" => self.scene.background = Background::Plain(entry.block()[0].color()),
            "default" => textures::set_default(cx, entry.block())?,
            "global_settings" => self.set_globals(cx, entry.block()),
            word => {
                if word == "fog" {
                    self.fog = Some(entry.block().span);
                }
                atmosphere::add(cx, &mut self.scene, entry)?;
            }
        }
        Ok(())
    }

    fn add_assembly(&mut self, cx: &Context, assembly: &Assembly) {
        if let Some(mut object) = assembly.object.clone() {
            if object.texture.is_none() && !Arc::ptr_eq(&cx.default_texture, &cx.first_texture) {
                let (texture, placement) =
                    (Arc::clone(&cx.default_texture), object.transform.inverse());
                object.texture = Some(Arc::new(PlacedTexture { texture, placement }));
            }
            self.filled.extend((!assembly.is_hollow).then_some(self.scene.objects.len()));
            self.scene.objects.push(object);
        }
        match &mut self.scene.lighting {
            _ if assembly.lights.is_empty() => {}
            Lighting::Lights(lights) => lights.extend_from_slice(&assembly.lights),
            studio => *studio = Lighting::Lights(assembly.lights.clone()),
        }
    }

    fn set_globals(&mut self, cx: &mut Context, body: &Body) {
        let scene = &mut self.scene;
        for entry in &body.entries {
            match entry.word {
                "assumed_gamma" => {
                    cx.assumed_gamma = Some(match entry[0].components() {
                        [1.0] => Gamma::Linear,
                        [power] => Gamma::Power(*power as f32),
                        _ => Gamma::Display,
                    });
                }
                "ambient_light" => scene.ambient_light = entry[0].rgb(),
                "max_trace_level" => {
                    scene.max_trace_level = entry[0].float().clamp(1.0, 256.0) as u32
                }
                "adc_bailout" => scene.adc_bailout = entry[0].float().clamp(0.0, 1.0) as f32,
                "radiosity" => {
                    scene.sky_light =
                        Some(entry.block().arg("brightness").map_or(1.0, |it| it.rgb().x));
                    let message = "`radiosity` is drawn as light from the sky, with soft occlusion";
                    cx.note(
                        Diagnostic::warning(Code::Approximated, entry.block().span, message)
                            .with_help("light does not bounce from one object to another"),
                    );
                }
                _ => cx.textures.set(entry),
            }
        }
    }
}

impl Machine<'_> {
    /// Reads the top level of the scene.
    pub fn scene(&mut self, mut replay: Option<Replay>) -> Result<Staged> {
        let stage = Stage::new(None, self.cx.dialect.empty_scene());
        let mut staged =
            Staged { stage, settings: Settings::default(), frames: 0, was_resized_late: false };
        let mut reading = Reading::new(&SCENE, self.last);
        while let Some(entry) = self.next_entry(&mut reading)? {
            match entry.word {
                "render" => self.settings(&mut staged, entry.block()),
                "frame" => {
                    staged.frames += 1;
                    if staged.frames > MAX_FRAMES {
                        let message = format!("the scene has more than {MAX_FRAMES} frames");
                        return Err(Diagnostic::error(Code::Limit, entry.span, message));
                    }
                    self.frame(entry.span, replay.as_mut())?;
                }
                _ => self.put(&mut staged.stage, &entry)?,
            }
        }
        if let Some(warning) = staged.stage.keep_fog_out(&self.cx) {
            self.warn(warning);
        }
        Ok(staged)
    }

    fn put(&mut self, stage: &mut Stage, entry: &Entry) -> Result<()> {
        // A builder may not meet what is unsupported, and may add notes of its own.
        self.report_notes(0, entry.span)?;
        stage.add(&mut self.cx, entry)?;
        self.report_notes(0, entry.span)
    }

    fn frame(&mut self, span: Span, replay: Option<&mut Replay>) -> Result<()> {
        let atoms =
            self.group(Bracket::Curly)?.ok_or_else(|| faults::needs_braces(&FRAME, span))?;
        let mut stage = match &replay {
            Some(Replay { common, .. }) => Stage::new(common.camera.clone(), common.scene.clone()),
            None => Stage::new(None, self.cx.dialect.empty_scene()),
        };
        let (steps, objects, gamma) = (self.steps, self.cx.objects, self.cx.assumed_gamma);
        self.within(atoms, |machine| {
            let mut reading = Reading::new(&FRAME, span);
            while let Some(entry) = machine.next_entry(&mut reading)? {
                machine.put(&mut stage, &entry)?;
            }
            Ok(())
        })?;
        if let Some(own) = self.cx.assumed_gamma.filter(|own| Some(*own) != gamma) {
            stage.scene.gamma = own;
        }
        // Each frame has the limits to itself.
        (self.steps, self.cx.objects, self.cx.assumed_gamma) = (steps, objects, gamma);
        match replay.map(|replay| (replay.each)(Frame { camera: stage.camera, scene: stage.scene }))
        {
            Some(false) => {
                Err(Diagnostic::error(Code::Cancelled, span, "no more frames are wanted"))
            }
            _ => Ok(()),
        }
    }

    fn settings(&mut self, staged: &mut Staged, body: &Body) {
        let settings = &mut staged.settings;
        for entry in &body.entries {
            let number = entry[0].float();
            match entry.word {
                "size" => {
                    settings.size =
                        Some(Size { width: number as u32, height: entry[1].float() as u32 })
                }
                "antialias" => settings.antialias = Some(number as u32),
                "frames" => settings.frames = Some(number as u32),
                _ => settings.fps = Some(number),
            }
        }
        if let Some(size) =
            settings.size.filter(|size| self.run.size_is_default && *size != self.cx.size)
        {
            staged.was_resized_late |= self.cx.size_was_read;
            self.cx.size = size;
        }
    }
}

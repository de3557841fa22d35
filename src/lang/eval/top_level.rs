//! Reads the top level of a scene: its objects, `render` settings and `frame` blocks.

use super::blocks::BlockContents;
use super::evaluator::Evaluator;
use super::scene_builder::SceneBuilder;
use crate::lang::block_reader::{self, BlockProgress};
use crate::lang::build::body::{Body, BodyEntry};
use crate::lang::expr::ExprInput;
use crate::lang::faults;
use crate::lang::options::SceneSettings;
use crate::lang::schema::Block;
use crate::lang::schema::scene::{FRAME, SCENE};
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::syntax::Delimiter;
use crate::scene::{Frame, Size};

/// The most `frame` blocks in one scene. Each has the other limits to itself, so this one ends a loop of them.
const MAX_FRAMES: u32 = 1_000_000;

/// What one run of a scene has found.
pub struct TopLevel {
    /// All that stands outside the `frame` blocks.
    pub common: SceneBuilder,
    pub settings: SceneSettings,
    pub frames: u32,
    /// What the first `frame` block adds.
    pub first_frame: Option<SceneBuilder>,
    /// Whether `render { size }` came after something that depends on the size.
    pub was_resized_late: bool,
}

/// Where the frames go. What stands outside them may come after them, so it has to be known from
/// an earlier run.
pub struct FrameConsumer<'r> {
    pub common: &'r Frame,
    /// Returns whether more frames are wanted.
    pub each: &'r mut dyn FnMut(Frame) -> bool,
}

impl Evaluator<'_> {
    /// Reads the top level of the scene.
    pub fn top_level(&mut self, mut consumer: Option<FrameConsumer>) -> Result<TopLevel> {
        let common = SceneBuilder::new(None, self.cx.dialect.empty_scene());
        let mut top = TopLevel {
            common,
            settings: SceneSettings::default(),
            frames: 0,
            first_frame: None,
            was_resized_late: false,
        };
        self.each_entry(&SCENE, &mut |evaluator, entry| match entry.word {
            "render" => {
                evaluator.render_settings(&mut top, entry.block());
                Ok(())
            }
            "frame" if top.frames == MAX_FRAMES => {
                let message = format!("the scene has more than {MAX_FRAMES} frames");
                Err(Diagnostic::error(Code::Limit, entry.span, message))
            }
            "frame" => {
                top.frames += 1;
                let kept = evaluator.frame(entry.span, consumer.as_mut())?;
                if top.frames == 1 {
                    top.first_frame = kept;
                }
                // SAFETY: between two entries of the top level nothing is half read: an entry owns
                // its values, and the only nodes that callers still use are the main file's.
                unsafe { evaluator.release_includes() };
                Ok(())
            }
            _ => evaluator.add_to_scene(&mut top.common, entry),
        })?;
        if let Some(warning) = top.common.keep_fog_out(&self.cx) {
            self.warn(warning);
        }
        Ok(top)
    }

    /// Reads the rest of the brackets, and hands over each entry before it reads the next.
    fn each_entry(
        &mut self,
        block: &'static Block,
        each: &mut dyn FnMut(&mut Self, &BodyEntry) -> Result<()>,
    ) -> Result<()> {
        let mut contents = BlockContents::new(self.last());
        let mut progress = BlockProgress::start(block);
        while let Some(node) = self.peek()? {
            block_reader::entry(self, &mut contents, &mut progress, node)?;
            if let Some(entry) = contents.body.entries.pop() {
                each(self, &entry)?;
            }
        }
        Ok(())
    }

    fn add_to_scene(&mut self, scene: &mut SceneBuilder, entry: &BodyEntry) -> Result<()> {
        // A builder may not meet what is unsupported, and may add notes of its own.
        self.report_notes(0, entry.span)?;
        let count = scene.scene.objects.len();
        scene.add(&mut self.cx, entry)?;
        if let Some(object) = scene.scene.objects.get(count)
            && let Some(warning) =
                scene.stacks.add(object, entry.span, || self.expander.is_in_loop())
        {
            self.warn(warning);
        }
        self.report_notes(0, entry.span)
    }

    /// Reads what follows the word `frame`, at `word`, and gives it if there is no consumer.
    fn frame(
        &mut self,
        word: Span,
        consumer: Option<&mut FrameConsumer>,
    ) -> Result<Option<SceneBuilder>> {
        let braces =
            self.brackets(Delimiter::Curly)?.ok_or_else(|| faults::needs_braces(&FRAME, word))?;
        let mut builder = match &consumer {
            Some(FrameConsumer { common, .. }) => {
                SceneBuilder::new(common.camera.clone(), common.scene.clone())
            }
            None => SceneBuilder::new(None, self.cx.dialect.empty_scene()),
        };
        let steps = self.expander.steps;
        let objects = self.cx.objects;
        let gamma = self.cx.assumed_gamma;
        self.within(braces, |evaluator| {
            evaluator.each_entry(&FRAME, &mut |evaluator, entry| {
                evaluator.add_to_scene(&mut builder, entry)
            })
        })?;
        if let Some(own) = self.cx.assumed_gamma.filter(|own| Some(*own) != gamma) {
            builder.scene.gamma = own;
        }
        // Each frame has the limits to itself.
        self.expander.steps = steps;
        self.cx.objects = objects;
        self.cx.assumed_gamma = gamma;
        self.end_frame();
        let Some(consumer) = consumer else { return Ok(Some(builder)) };
        if !(consumer.each)(Frame { camera: builder.camera, scene: builder.scene }) {
            return Err(Diagnostic::error(Code::Cancelled, word, "no more frames are wanted"));
        }
        Ok(None)
    }

    fn render_settings(&mut self, top: &mut TopLevel, body: &Body) {
        let settings = &mut top.settings;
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
        self.declared_frames = settings.frames;
        if let Some(size) =
            settings.size.filter(|size| self.run.size_is_default && *size != self.cx.size)
        {
            top.was_resized_late |= self.cx.size_was_read;
            self.cx.size = size;
        }
    }
}

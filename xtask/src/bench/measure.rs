//! Times programs side by side.

use std::io;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

pub(super) struct Contender<'a> {
    command: Command,
    /// Given the round, before each run and outside its time.
    prepare: Option<&'a dyn Fn(u16) -> io::Result<()>>,
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) seconds: f64,
    /// In user and system mode, with the programs that it started.
    pub(super) cpu_seconds: f64,
    /// The peak of resident memory.
    pub(super) mebibytes: f64,
}

impl<'a> Contender<'a> {
    pub(super) fn new(mut command: Command) -> Contender<'a> {
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
        Contender { command, prepare: None }
    }

    pub(super) fn after(self, prepare: &'a dyn Fn(u16) -> io::Result<()>) -> Contender<'a> {
        Contender { prepare: Some(prepare), ..self }
    }

    pub(super) fn run(&mut self, round: u16) -> Result<Sample> {
        self.prepare.map_or(Ok(()), |prepare| prepare(round))?;
        let start = Instant::now();
        let mut child =
            self.command.spawn().with_context(|| format!("could not run {:?}", self.command))?;
        // ripgrep stops at its first match when its output goes to the null device.
        if let Some(mut output) = child.stdout.take() {
            io::copy(&mut output, &mut io::sink())?;
        }
        let used = child.wait4()?;
        let seconds = start.elapsed().as_secs_f64();
        // A check that finds errors ends with 1.
        let has_run = matches!(used.status.code(), Some(0 | 1));
        ensure!(has_run, "{:?} failed with {}", self.command, used.status);
        let cpu_seconds = (used.rusage.utime + used.rusage.stime).as_secs_f64();
        Ok(Sample {
            seconds,
            cpu_seconds,
            mebibytes: used.rusage.maxrss as f64 / f64::from(1 << 20),
        })
    }
}

/// The median of each contender's runs. They take turns, after a round that is not counted.
pub(super) fn race<const N: usize>(
    mut contenders: [Contender<'_>; N],
    runs: u16,
) -> Result<[Sample; N]> {
    let mut samples = [const { Vec::new() }; N];
    for round in 0..=runs {
        for (contender, samples) in contenders.iter_mut().zip(&mut samples) {
            let sample = contender.run(round)?;
            samples.extend((round > 0).then_some(sample));
        }
    }
    Ok(samples.map(|samples| Sample {
        seconds: median(samples.iter().map(|sample| sample.seconds)),
        cpu_seconds: median(samples.iter().map(|sample| sample.cpu_seconds)),
        mebibytes: median(samples.iter().map(|sample| sample.mebibytes)),
    }))
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

//! The daemon's life: start-up, the one loop that every event passes through, and exit.
//!
//! Nothing in the loop may wait for hardware or for an answer from the bus.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use frontpanel_files::config::{Config, PanelConfig};
use frontpanel_files::host;
use frontpanel_files::paths::paths;
use frontpanel_linux::timer::{self, Alarm};
use frontpanel_linux::watch::FileWatch;
use frontpanel_model::names::{self, escape};
use frontpanel_model::time::{Time, earliest, millis};
use tokio::signal::unix::Signal;
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tracing::{error, info, warn};
use zbus::Message;

use crate::args::Args;
use crate::config;
use crate::dbus::{self, Address, Announcer, Answer, DbusConnection, Incoming, Questions};
use crate::failure::Failure;
use crate::panels::{DriverReport, PanelSet, RunningPanel, RuntimeFolder};
use crate::simulator::{self, Console, PrivateBus};
use crate::system::signals::{self, StopSignals};
use crate::system::sleep::{self, Sleep};
use crate::system::systemd::{self, Watchdog};
use crate::system::{clock, log};

/// The request for the bus name, and the reply to a reload, wait up to this long for the drivers'
/// first reports, so that a client's first read of `Online` is right.
const FIRST_REPORT_TIMEOUT: Time = millis(1000);
/// At most this many calls are handled before the display and the keys get their turn.
const MAX_CALLS_PER_TURN: usize = 16;

/// What other threads and tasks tell the loop.
enum Event {
    Driver(DriverReport),
    Sleep(Sleep),
    TimeChanged,
    Typed(u8),
    ConfigRead { reload_number: u64, config: Result<Config, Failure>, caller: Option<Message> },
}

struct Service {
    args: Args,
    address: Address,
    bus: DbusConnection,
    announcer: Announcer,
    questions: Questions,
    panels: PanelSet,
    console: Option<Console>,
    watchdog: Watchdog,
    sender: UnboundedSender<Event>,
    events: UnboundedReceiver<Event>,
    /// The deadline until which the request for the name and the replies to reloads wait for the drivers.
    chips_due_by: Option<Time>,
    reload_callers: Vec<Message>,
    has_requested_name: bool,
    owns_name: bool,
    reloads_started: u64,
    reload_in_force: u64,
    wants_to_quit: bool,
}

pub async fn run(args: Args, config: Config) -> Result<(), Failure> {
    let (mut stop, reload) = (StopSignals::catch()?, signals::catch_reload()?);
    let (address, bus, _private_bus) = tokio::select! {
        connected = connect(&args) => connected?,
        () = stop.received() => return Ok(()),
    };
    let (sender, events) = mpsc::unbounded_channel();
    let reports = sender.clone();
    let send_report = move |report| _ = reports.send(Event::Driver(report));
    let runtime_folder = RuntimeFolder::find(address.runtime_folder(&bus.bus_id), &bus.bus_id);
    let mut service = Service {
        args,
        address,
        bus,
        announcer: Announcer::default(),
        questions: Questions::default(),
        panels: PanelSet::new(runtime_folder, send_report),
        console: None,
        watchdog: Watchdog::from_environment(),
        sender: sender.clone(),
        events,
        chips_due_by: Some(clock::now() + FIRST_REPORT_TIMEOUT),
        reload_callers: Vec::new(),
        has_requested_name: false,
        owns_name: false,
        reloads_started: 0,
        reload_in_force: 0,
        wants_to_quit: false,
    };
    tokio::spawn(watch_time(service.panels.wall_clock.zone.files(), sender.clone()));
    tokio::spawn(sleep::watch(move |sleep| _ = sender.send(Event::Sleep(sleep))));
    let outcome = tokio::select! {
        biased;
        () = stop.received() => Ok(()),
        outcome = service.serve(config, reload) => outcome,
    };
    systemd::stopping();
    service.console = None;
    service.configure(Vec::new())?;
    service.panels.wait_for_stopped_panels();
    service.bus.flush().await;
    outcome
}

async fn watch_time(zone_files: Vec<PathBuf>, sender: UnboundedSender<Event>) {
    let report = || _ = sender.send(Event::TimeChanged);
    let watch_zone = async {
        let mut zone = FileWatch::new(zone_files)?;
        loop {
            report();
            zone.changed().await?;
        }
    };
    let outcomes: (io::Result<()>, io::Result<()>) =
        tokio::join!(timer::watch_steps(report), watch_zone);
    if let Err(error) = outcomes.0.and(outcomes.1) {
        warn!("a change of the time or its zone may take a minute to show: {error}");
    }
}

async fn connect(args: &Args) -> Result<(Address, DbusConnection, Option<PrivateBus>), Failure> {
    let address = if args.session || args.simulate { Address::Session } else { Address::System };
    if args.wait && !args.simulate {
        address.wait_until_reachable().await;
    }
    let needs_own_bus = args.simulate && !address.is_reachable().await;
    let private = if needs_own_bus { Some(PrivateBus::start()?) } else { None };
    let address = private.as_ref().map_or(address, |bus| Address::Private(bus.address.clone()));
    let bus = DbusConnection::connect(&address).await?;
    Ok((address, bus, private))
}

impl Service {
    async fn serve(&mut self, config: Config, mut reload: Signal) -> Result<(), Failure> {
        self.panels.devices.check(&config)?;
        self.apply(config)?;
        let display_changed = Arc::clone(&self.panels.display_changed);
        let mut resized = signals::catch_resize()?;
        let mut alarm = Alarm::new()?;
        while !self.wants_to_quit {
            let deadline = self.do_what_is_due();
            tokio::select! {
                Some(event) = self.events.recv() => self.handle_event(event),
                incoming = self.bus.next() => self.handle_messages(incoming?).await?,
                rang = alarm.wait_until(deadline) => rang?,
                _ = reload.recv(), if self.owns_name => self.start_reload(None),
                _ = resized.recv(), if self.console.is_some() => self.handle_resize(),
                () = display_changed.notified(), if self.console.is_some() => self.draw(),
            }
        }
        Ok(())
    }

    /// Runs every timer that is due, and returns the next deadline.
    fn do_what_is_due(&mut self) -> Option<Time> {
        let now = clock::now();
        self.stop_waiting_for_chips_if_due(now);
        let PanelSet { running, wall_clock, .. } = &mut self.panels;
        let is_healthy =
            |panel: &RunningPanel| panel.driver().is_some_and(|driver| !driver.is_stuck(now));
        self.watchdog.feed_if_due(now, || running.iter().all(is_healthy));

        let mut deadline = earliest([self.chips_due_by, self.watchdog.due()]);
        for panel in running {
            if !panel.is_throttled(now) {
                panel.update_scene(now, wall_clock);
            }
            panel.hand_over_keys(now);
            // Holds and repeats wait while events are queued, because one of those may be an earlier release.
            if self.events.is_empty() {
                panel.gestures.tick(now);
            }
            let events = panel.take_key_events();
            dbus::announce_keys(&mut self.bus, panel.name(), events);
            self.questions.send_answers(&mut self.bus, panel);
            let announcement = self.announcer.announce_changes(&mut self.bus, panel, now);
            deadline =
                earliest([deadline, announcement, panel.next_deadline(), panel.save_if_due(now)]);
        }
        earliest([deadline, self.bus.probe_if_due(now)])
    }

    fn stop_waiting_for_chips_if_due(&mut self, now: Time) {
        let all_have_reported = || self.panels.running.iter().all(|panel| !panel.awaits_driver);
        if self.chips_due_by.take_if(|deadline| now >= *deadline || all_have_reported()).is_none() {
            return;
        }
        if !std::mem::replace(&mut self.has_requested_name, true) {
            self.bus.request_name();
        }
        for call in self.reload_callers.drain(..) {
            dbus::answer_reload(&call, &mut self.bus, Ok(()));
        }
    }

    async fn handle_messages(&mut self, first: Incoming) -> Result<(), Failure> {
        self.handle_message(first).await?;
        for _ in 1..MAX_CALLS_PER_TURN {
            let Some(incoming) = self.bus.next_if_ready().await? else { break };
            self.handle_message(incoming).await?;
        }
        Ok(())
    }

    async fn handle_message(&mut self, incoming: Incoming) -> Result<(), Failure> {
        match incoming {
            Incoming::Call(call) => {
                let Service { bus, panels, announcer, questions, .. } = self;
                match dbus::answer(&call, bus, panels, announcer, questions) {
                    Answer::Done => {}
                    Answer::NeedsReload => self.start_reload(Some(call)),
                }
            }
            Incoming::Disconnected(name) => {
                for panel in &mut self.panels.running {
                    panel.connection_left(&name);
                }
            }
            Incoming::NameOwned => {
                self.owns_name = true;
                self.report_ready();
                if self.args.simulate {
                    simulator::introduce(&self.address, &self.panels.running);
                    let sender = self.sender.clone();
                    self.console = Console::open(move |byte| _ = sender.send(Event::Typed(byte)));
                    self.draw();
                }
            }
            Incoming::Probed { is_stalled: false } => {}
            Incoming::Probed { is_stalled: true } => Box::pin(self.recover_from_stall()).await?,
        }
        Ok(())
    }

    /// Replaces the stalled connection, which to clients looks like a restart that loses nothing.
    /// The loop may wait for the bus here, since the probe has just seen it answer.
    async fn recover_from_stall(&mut self) -> Result<(), Failure> {
        log::fault(
            "the bus has stopped reading from this daemon, because some program leaves its messages \
             unread; going on with a new connection",
        );
        self.bus.replace(&self.address).await?;
        // The bus has already failed the pending calls, so they need no reply.
        self.reload_callers.clear();
        self.questions = Questions::default();
        for panel in &mut self.panels.running {
            panel.edit().end_lost_connections(|name| self.bus.callers.is_connected(name));
            panel.edit().abandon_questions();
            panel.gestures.interrupt(clock::now());
        }
        self.bus.callers.learn_owners(&self.panels.running);
        self.announcer = Announcer::default();
        self.announcer.announce_panels(&mut self.bus, &self.panels.running);
        Ok(())
    }

    fn handle_event(&mut self, event: Event) {
        match event {
            Event::Driver(report) => self.panels.handle_report(report),
            Event::Sleep(sleep) => self.panels.handle_sleep(&sleep),
            Event::TimeChanged => self.panels.handle_time_change(),
            Event::Typed(b'q') => self.wants_to_quit = true,
            Event::Typed(byte) => {
                if let Some(console) = &mut self.console {
                    console.handle_key(byte, &self.panels.running);
                }
            }
            Event::ConfigRead { reload_number, config, caller } => {
                match (self.finish_reload(reload_number, config), caller) {
                    (_, None) => {}
                    (Ok(()), Some(call)) => {
                        self.reload_callers.push(call);
                        self.chips_due_by = Some(clock::now() + FIRST_REPORT_TIMEOUT);
                    }
                    (refusal, Some(call)) => dbus::answer_reload(&call, &mut self.bus, refusal),
                }
            }
        }
        self.draw();
    }

    fn start_reload(&mut self, caller: Option<Message>) {
        systemd::reloading();
        self.reloads_started += 1;
        let reading = config::load_and_check(self.args.clone(), self.panels.devices.clone());
        let (reload_number, sender) = (self.reloads_started, self.sender.clone());
        tokio::spawn(async move {
            _ = sender.send(Event::ConfigRead { reload_number, config: reading.await, caller });
        });
    }

    fn finish_reload(
        &mut self,
        number: u64,
        config: Result<Config, Failure>,
    ) -> Result<(), Failure> {
        let outcome = config.and_then(|config| {
            // A later reload may have finished first, with a newer file.
            if number < self.reload_in_force {
                return Ok(());
            }
            self.reload_in_force = number;
            self.apply(config)
        });
        match &outcome {
            Ok(()) => info!("reloaded the config"),
            Err(failure) => {
                error!("reloading failed, so the running config stays in force: {failure}");
            }
        }
        self.report_ready();
        outcome
    }

    fn apply(&mut self, config: Config) -> Result<(), Failure> {
        self.panels.devices.take_over.follow_config(&config.panels);
        let outcome = self.configure(config.panels);
        self.questions.fail_without_panel(&mut self.bus, &self.panels.running);
        outcome
    }

    fn configure(&mut self, panels: Vec<PanelConfig>) -> Result<(), Failure> {
        let is_connected = |name: &str| self.bus.callers.is_connected(name);
        for (panel, releases) in self.panels.configure(panels, is_connected) {
            dbus::announce_keys(&mut self.bus, &panel, releases);
        }
        self.bus.callers.learn_owners(&self.panels.running);
        Ok(self.panels.start_drivers()?)
    }

    fn report_ready(&mut self) {
        self.announcer.announce_panels(&mut self.bus, &self.panels.running);
        let status = if self.panels.running.is_empty() {
            let path = self.args.config.clone().unwrap_or_else(|| paths().config());
            format!(
                "no panel is configured in {}; run {}",
                escape(&path.to_string_lossy()),
                host::setup_command()
            )
        } else {
            let panels = names::list(self.panels.running.iter().map(RunningPanel::name));
            format!("serving {panels} as {}", dbus::NAME)
        };
        info!("{status}");
        systemd::ready(&status);
    }

    fn handle_resize(&self) {
        if let Some(console) = &self.console {
            console.handle_resize(&self.panels.running);
        }
    }

    fn draw(&self) {
        if let Some(console) = &self.console {
            console.draw(&self.panels.running);
        }
    }
}

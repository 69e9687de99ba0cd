//! The daemon's life: start-up, the one loop that every event passes through, and exit.

mod stations;

use tokio::signal::unix::Signal;
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tracing::{error, info};

use crate::args::Args;
use crate::bus::{self, Address, Announcer, Bus, Incoming};
use crate::config::Config;
use crate::failure::Failure;
use crate::simulator::{self, Console, PrivateBus};
use crate::system::signals::{self, StopSignals};
use crate::system::sleep::{self, Sleep};
use crate::system::systemd::{self, Watchdog};
use crate::time::{self, Time, earliest, millis};
use crate::wire::Report;
use stations::Stations;

/// How long the name waits for the chips, so that a client's first look at `Online` is right.
const FIRST_REPORT_WAIT: Time = millis(1000);
/// Calls that are handled before the display and the keys get their turn.
const CALLS_PER_TURN: usize = 16;

/// News from other threads and tasks.
enum Event {
    Wire { serial: u64, report: Report },
    Sleep(Sleep),
    Typed(u8),
}

struct Service {
    args: Args,
    address: Address,
    bus: Bus,
    announcer: Announcer,
    stations: Stations,
    console: Option<Console>,
    watchdog: Watchdog,
    sender: UnboundedSender<Event>,
    events: UnboundedReceiver<Event>,
    /// Until then, the request for the name waits for the chips.
    request_name_by: Option<Time>,
    owns_name: bool,
}

pub async fn run(args: Args, config: Config) -> Result<(), Failure> {
    let (mut stop, reload) = (StopSignals::catch()?, signals::catch_reload()?);
    let (address, bus, _private_bus) = tokio::select! {
        connected = connect(&args) => connected?,
        () = stop.received() => return Ok(()),
    };
    let (sender, events) = mpsc::unbounded_channel();
    let mut service = Service {
        args,
        address,
        bus,
        announcer: Announcer::default(),
        stations: Stations::new(sender.clone()),
        console: None,
        watchdog: Watchdog::from_environment(),
        sender: sender.clone(),
        events,
        request_name_by: Some(time::now() + FIRST_REPORT_WAIT),
        owns_name: false,
    };
    tokio::spawn(sleep::watch(move |sleep| _ = sender.send(Event::Sleep(sleep))));
    let outcome = tokio::select! {
        biased;
        () = stop.received() => Ok(()),
        outcome = service.serve(config, reload) => outcome,
    };
    systemd::stopping();
    service.console = None;
    service.stations.stop(&mut service.bus);
    service.bus.flush().await;
    outcome
}

async fn connect(args: &Args) -> Result<(Address, Bus, Option<PrivateBus>), Failure> {
    let address = if args.session || args.simulate { Address::Session } else { Address::System };
    let private =
        (args.simulate && !address.is_reachable().await).then(PrivateBus::start).transpose()?;
    let address = private.as_ref().map_or(address, |bus| Address::Private(bus.address.clone()));
    let bus = Bus::connect(&address).await?;
    Ok((address, bus, private))
}

impl Service {
    async fn serve(&mut self, config: Config, mut reload: Signal) -> Result<(), Failure> {
        self.stations.configure(config, &mut self.bus)?;
        let display_changed = self.stations.display_changed();
        loop {
            let deadline = self.do_what_is_due();
            tokio::select! {
                Some(event) = self.events.recv() => {
                    if !self.hear(event) {
                        return Ok(());
                    }
                    self.draw();
                }
                incoming = self.bus.next() => self.take_calls(incoming?).await?,
                () = time::sleep_until(deadline) => {}
                _ = reload.recv(), if self.owns_name => self.reload(),
                () = display_changed.notified(), if self.console.is_some() => self.draw(),
            }
        }
    }

    /// Returns when more will be.
    fn do_what_is_due(&mut self) -> Option<Time> {
        let now = time::now();
        let (stations, wall) = self.stations.with_clock();
        let all_heard = stations.iter().all(|station| station.online.is_some());
        if self.request_name_by.take_if(|deadline| all_heard || now >= *deadline).is_some() {
            self.bus.request_name();
        }
        let serving = || {
            stations.iter().all(|station| station.wire().is_some_and(|wire| wire.is_serving(now)))
        };
        self.watchdog.feed_if_due(now, serving);

        let mut deadline = earliest([self.request_name_by, self.watchdog.due()]);
        for station in stations {
            station.settle_if_rested(now, wall);
            // A release that is waiting in the queue may predate the next hold or repeat.
            if self.events.is_empty() {
                station.gestures.tick(now);
            }
            let events = station.take_key_events();
            Announcer::key_events(&mut self.bus, station.name(), events);
            let announcement = self.announcer.changes(&mut self.bus, station, now);
            deadline = earliest([deadline, announcement, station.next_deadline()]);
        }
        deadline
    }

    async fn take_calls(&mut self, first: Incoming) -> Result<(), Failure> {
        self.take(first).await;
        for _ in 1..CALLS_PER_TURN {
            let Some(incoming) = self.bus.next_if_ready().await? else { break };
            self.take(incoming).await;
        }
        Ok(())
    }

    async fn take(&mut self, incoming: Incoming) {
        let (stations, wall) = self.stations.with_clock();
        match incoming {
            Incoming::Call(call) => bus::answer(&call, &mut self.bus, stations, wall).await,
            Incoming::Departure(name) => {
                stations.iter_mut().for_each(|station| station.connection_left(&name, time::now()))
            }
            Incoming::NameOwned => {
                self.owns_name = true;
                self.report_ready();
                if self.args.simulate {
                    simulator::introduce(&self.address, self.stations.all());
                    let sender = self.sender.clone();
                    self.console = Console::open(move |byte| _ = sender.send(Event::Typed(byte)));
                    self.draw();
                }
            }
        }
    }

    /// Returns false to quit.
    fn hear(&mut self, event: Event) -> bool {
        match (event, &mut self.console) {
            (Event::Wire { serial, report }, _) => self.stations.hear(serial, report),
            (Event::Sleep(sleep), _) => self.stations.follow(sleep),
            (Event::Typed(byte), Some(console)) => return console.obey(byte, self.stations.all()),
            (Event::Typed(_), None) => {}
        }
        true
    }

    fn reload(&mut self) {
        systemd::reloading();
        let config = Config::load(&self.args).map_err(Failure::from);
        match config.and_then(|config| self.stations.configure(config, &mut self.bus)) {
            Ok(()) => info!("reloaded the config"),
            Err(failure) => {
                error!("reloading failed, so the running config stays in force: {failure}")
            }
        }
        self.report_ready();
        self.draw();
    }

    fn report_ready(&mut self) {
        self.announcer.panels(&mut self.bus, self.stations.all());
        let status = self.stations.summary(&self.args);
        info!("{status}");
        systemd::ready(&status);
    }

    fn draw(&self) {
        if let Some(console) = &self.console {
            console.draw(self.stations.all());
        }
    }
}

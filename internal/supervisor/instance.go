package supervisor

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/cluster"
	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/feed/feedset"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

// instance is a station with its feeds and its part in a cluster, all made from one configuration.
type instance struct {
	Options
	station *station.Station
	feeds   *feedset.Set
	node    *cluster.Node

	// The instance goes on without a part that fails if it is lenient, or if that
	// very failure is tolerated. It notes why among the problems.
	lenient   bool
	tolerated []string
	problems  []string

	// These are set once it runs. The error may be read when ended is closed.
	stopRunning func()
	ended       chan struct{}
	err         error
}

// tolerate returns the failure of a part, unless the instance can do without that part.
func (in *instance) tolerate(err error) error {
	if err == nil || !in.lenient && !slices.Contains(in.tolerated, err.Error()) {
		return err
	}
	in.Log.Warn("the station goes on without a setting that cannot be used", "cause", err)
	in.problems = append(in.problems, err.Error())
	return nil
}

// prepareLines checks the lines and loads their drivers. It opens no device, so
// another instance may still be running.
func (in *instance) prepareLines(cfg config.Config) ([]lines.Line, error) {
	prepared := make([]lines.Line, len(cfg.Lines))
	for i, l := range cfg.Lines {
		if cfg.GeoidM != nil {
			l.GeoidM = *cfg.GeoidM
		}
		var err error
		prepared[i], err = in.prepareLine(l)
		if err == nil {
			continue
		}
		if err := in.tolerate(fmt.Errorf("line %s: %w", l.Name, err)); err != nil {
			return nil, err
		}
		prepared[i].Events = silence // it keeps its name, which races and feeds may use
	}
	return prepared, nil
}

func (in *instance) prepareLine(l config.Line) (line lines.Line, err error) {
	line = lines.Line{Name: l.Name, Description: l.Source.String(), Options: l.Options}
	if !l.Source.Decoder.IsZero() {
		line.Decoder = l.Source.Decoder
		return line, nil
	}
	line.Source, err = radio.New(l.Source.Radio, l.Settings, l.Protocols, in.Stdin)
	return line, err
}

func silence(ctx context.Context, _ func(event.Event)) error {
	<-ctx.Done()
	return nil
}

// open opens the database, the feeds' ports and the cluster's, or none of them.
func (in *instance) open(ctx context.Context, cfg config.Config, prepared []lines.Line) error {
	if err := in.openStation(cfg, prepared); err != nil {
		return err
	}
	err := in.tolerate(in.configureTask(cfg.Task))
	if err == nil {
		err = in.tolerate(in.startFeeds(cfg))
	}
	if err == nil {
		in.node, err = cluster.Start(ctx, cfg.Cluster, in.station, in.Log)
		err = in.tolerate(err)
	}
	if err != nil {
		return errors.Join(err, in.close())
	}
	return nil
}

func (in *instance) openStation(cfg config.Config, prepared []lines.Line) (err error) {
	cfg.FieldElevationM = cfg.ElevationM
	wanted := station.Config{
		DB: cfg.DB, Backups: cfg.Backups, Name: cfg.Station, Lines: prepared, Rules: cfg.Race, Airfield: cfg.LogSettings,
		Version: in.Version, Log: in.Log, Machine: in.Machine,
	}
	in.station, err = station.Open(wanted)
	if !errors.Is(err, station.ErrInvalid) {
		return err
	}
	if err := in.tolerate(err); err != nil {
		return err
	}
	wanted.Name, wanted.Lines, wanted.Rules = "", nil, race.Rules{}
	in.station, err = station.Open(wanted)
	return err
}

func (in *instance) configureTask(t config.Task) error {
	if t.File == "" {
		return nil
	}
	file, err := os.Open(t.File)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := in.station.Airfield.ConfigureTask(file, t.Settings); err != nil {
		return fmt.Errorf("%s: %w", t.File, err)
	}
	shown := in.station.Airfield.Task()
	if shown == nil { // it has been ended on the page
		return nil
	}
	in.Log.Info("scoring the task", "name", shown.Name, "metres", shown.DistanceM)
	for _, warning := range shown.Warnings {
		in.Log.Warn(warning)
	}
	return nil
}

// run starts the station and its page.
func (in *instance) run(runPage func(context.Context)) {
	ctx, stop := context.WithCancel(context.Background())
	pageEnded := make(chan struct{})
	in.ended = make(chan struct{})
	go func() {
		defer close(pageEnded)
		runPage(ctx)
	}()
	go func() {
		defer close(in.ended)
		in.err = in.station.Run(ctx)
	}()
	in.stopRunning = func() {
		stop()
		<-pageEnded
		<-in.ended
	}
}

// close stops whatever has been started. Its error may be a [store.LostError].
func (in *instance) close() (err error) {
	if in.stopRunning != nil {
		in.stopRunning()
	}
	if in.node != nil {
		err = in.node.Close()
	}
	err = errors.Join(err, in.station.Close())
	if in.feeds != nil { // last, since the station hands over its last passings as it closes
		in.feeds.Close()
	}
	return err
}

package message

// The catalogue's entries on the station, its clock and its database.
var (
	Restarted     = Kind{"restarted", Warning, "The station restarted during the race, and only the computer's clock tells how long that took. Check the laps that span the restart."}
	Paused        = Kind{"paused", Warning, "Timing paused for a moment, for new settings or a new time. A crossing at that moment was not timed: check the laps in practice, or in your scoring program."}
	ClockBehind   = Kind{"clock", Warning, "The station's clock is %v behind the computer's, which has been set since. Laps are not affected. It takes the new time between races; on a file or a pipe, only at its next start."}
	ClockAhead    = Kind{"clock", Warning, "The station's clock is %v ahead of the computer's, since it never goes back within a database. Laps are not affected. If the computer is right, start a new database."}
	LineBehind    = Kind{"line_behind", Warning, "This line is %v behind the station's clock: the computer may be too slow for it, or its input has paused."}
	RaceUnread    = Kind{"race_unread", Alarm, "The earlier passings of this race cannot be read: %v. Its standings may lack laps."}
	TimerStopped  = Kind{"meeting_timer", Warning, "The meeting's timer has stopped: %v."}
	TaskUnread    = Kind{"task", Warning, "The stored task cannot be read: %v. Give its file again."}
	BackupFailed  = Kind{"backup", Warning, "Cannot save a backup: %v. Check the USB stick or the disk."}
	BackupBeside  = Kind{"backup", Warning, "Cannot save a backup: %v. Check the USB stick or the disk. For now, backups are saved beside the database."}
	NewDatabase   = Kind{"new_database", Warning, "This database is new and empty, but an earlier one with its name has backups. To get that one back, stop the station and use `lapwing restore` with this file: %s"}
	DatabaseGone  = Kind{"database_gone", Alarm, "Alarm: %v. It cannot be written again: %v. Try to download the database from the page now."}
	DatabaseSaved = Kind{"database_written_again", Alarm, "Alarm: %v. The station has written it again from the file that it had open. Find out why this happened."}
	DatabaseAside = Kind{"database_written_again", Alarm, "Alarm: %v. The station has written it again from the file that it had open. Find out why this happened. The other file is now %s"}
)

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"

	"golang.org/x/term"

	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/home"
	"github.com/lapwing-timing/lapwing/internal/password"
)

type passwordCmd struct {
	Home   string `xor:"station" placeholder:"FOLDER" help:"The home folder of the station. By default, Lapwing-data in your home folder."`
	DB     string `xor:"station" placeholder:"FILE" help:"The database of a station that runs with serve."`
	Remove bool   `help:"Leave the station without a password."`
}

func (cmd *passwordCmd) Run(ctx context.Context, con *console) error {
	db, err := cmd.database()
	if err != nil {
		return err
	}
	if cmd.Remove {
		return password.Beside(db).Remove()
	}
	chosen, err := askNewPassword(ctx, con)
	if err != nil {
		return err
	}
	if err := password.Beside(db).Set(chosen); err != nil {
		return err
	}
	fmt.Fprintf(con.err, "The password of %s is set. On its page, press the padlock to take race control.\n", db)
	return nil
}

func (cmd *passwordCmd) database() (string, error) {
	if cmd.DB != "" {
		_, err := os.Stat(cmd.DB) // a slip in its name would set a password that nothing reads
		return cmd.DB, err
	}
	folder, err := home.Make(cmd.Home)
	if err != nil {
		return "", err
	}
	_, cfg, err := config.ReadHome(folder)
	return cfg.DB, err
}

// askNewPassword asks twice at a terminal, and otherwise reads one line.
func askNewPassword(ctx context.Context, con *console) (string, error) {
	keyboard, isFile := con.in.(*os.File)
	if !isFile || !term.IsTerminal(int(keyboard.Fd())) {
		lines := bufio.NewScanner(con.in)
		lines.Scan()
		return lines.Text(), lines.Err()
	}
	fd := int(keyboard.Fd())
	before, err := term.GetState(fd)
	if err != nil {
		return "", err
	}
	// Ctrl-C must not leave the terminal without its echo.
	defer context.AfterFunc(ctx, func() {
		_ = term.Restore(fd, before)
		exitNow("interrupted")
	})()
	var typed [2][]byte
	for i, prompt := range []string{"New password for race control: ", "The same again: "} {
		fmt.Fprint(con.err, prompt)
		typed[i], err = term.ReadPassword(fd)
		fmt.Fprintln(con.err)
		if err != nil {
			return "", err
		}
	}
	if string(typed[0]) != string(typed[1]) {
		return "", errors.New("the two passwords differ, so nothing was changed")
	}
	return string(typed[0]), nil
}

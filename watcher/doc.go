// Package watcher says when something is due: a file in the inbox is complete,
// a cron tick has come, or the settings file has changed. It knows nothing of
// orders or databases.
//
// File events are only hints to look sooner. They are silent on network shares,
// overflow, and end when a folder is removed, so every decision rests on a scan.
package watcher

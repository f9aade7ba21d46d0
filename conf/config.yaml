grammar: loop
threshold: 0.5
expect: {}
channels: auto
encoding: utf-8
allow_commands: false
skip_unreadable: false

# A channel: 16 channels to an SDI embedder, as EBU R 123 layout 16c has them:
# stereo, stereo M&E, 5.1, 5.1 M&E. A programme that cannot play is skipped.
control:
  listen: 127.0.0.1:8067
media: [media]
state: state
as_run: as-run.jsonl
players:
  - name: channel-1
    autostart: true
    loop: true
    sample_rate: 48000
    playlist: [media/programme.mxf]
    outputs:
      - name: sdi
        to: alsa:hw:SDI
        layout: r123-16c

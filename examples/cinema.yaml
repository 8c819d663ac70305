# A screen: 7.1 to the room on a sound card, and HI and VI-N to headset
# transmitters over AES67. The card is the master and stays bit-exact; the
# headsets follow its clock. The operator starts the show from the console.
control:
  listen: 127.0.0.1:8067
media: [media]
state: state
as_run: as-run.jsonl
players:
  - name: screen-1
    playlist: [media/trailer.mxf, media/feature]
    outputs:
      - name: room
        to: alsa:hw:MADI
        layout: "7.1"
        master: true
      - name: headsets
        to: aes67://239.69.0.1:5004
        interface: eth0
        layout: hi-vi
        profile: dante
        delay: 40ms # for the sound from the screen to reach the seats

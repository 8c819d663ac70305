# One file with three languages, each to a stream of its own. All three start
# on the same sample.
control:
  listen: 127.0.0.1:8067
players:
  - name: languages
    autostart: true
    playlist: [media/languages.mxf]
    outputs:
      - {name: english, to: "aes67://239.69.1.1:5004", interface: eth0, layout: stereo, lang: en, sdp: english.sdp}
      - {name: french, to: "aes67://239.69.1.2:5004", interface: eth0, layout: stereo, lang: fr, sdp: french.sdp}
      - {name: german, to: "aes67://239.69.1.3:5004", interface: eth0, layout: stereo, lang: de, sdp: german.sdp}

"""The sentences of messages.py in Japanese. A test keeps the two in step."""

JAPANESE = {
    "no_samples": "まだデータが届いていません。センサーの電源と接続を確認してください。",
    "too_short": "記録がまだ短すぎます。観測を続けてください。",
    "missing_stations": (
        "{stations} の上下動データがありません。ケーブルと、配置のセンサー名を確認してください。"
    ),
    "no_overlap": (
        "記録の時刻が重なっていません。センサーの時計と、同時観測かどうかを確認してください。"
    ),
    "odd_rates": "{rates} Hz の記録は一緒に解析できません。全センサーを 100 Hz にしてください。",
    "too_few_sensors": (
        "同時に使えるセンサーが {count} 台しかありません。3 台必要です。"
        "警告に出ているセンサーを直してください。"
    ),
    "all_disturbed": (
        "ほぼ全区間に乱れか欠測があります。人や機械をセンサーから離し、"
        "接続を確認して観測を続けてください。"
    ),
    "same_place": (
        "配置では全センサーが同じ位置です。位置を入力するか、`onsite huddle` を使ってください。"
    ),
    "needs_ring": "{method} には円形か扁平でない三角形の配置が必要です。auto を使ってください。",
    "needs_centre": "{method} には円の内側にセンサーが必要です。auto を使ってください。",
    "needs_spac": "spac には中心のある円か等間隔の直線が必要です。auto を使ってください。",
    "needs_area": "fk には一直線上にない 5 台以上が必要です。auto を使ってください。",
    "incoherent": (
        "センサーごとのノイズに波が埋もれています。しっかり設置して風を防ぎ、"
        "大きいアレイを使ってください。"
    ),
    "beyond_reach": (
        "曲線が有効なのは波長 {reached_m} m までです。それより長い波はノイズに埋もれるか、"
        "このアレイには長すぎます。一辺約 {side_m} m の三角形アレイを追加してください。"
    ),
    "below_reach": (
        "曲線が有効なのは波長 {reached_m} m 以上です。それより短い波はこのアレイや"
        "サンプリングでは測れません。半径約 {radius_m} m の小さいアレイを追加してください。"
    ),
    "above_band": (
        "地盤が硬く、波長 {wavelength_m} m の波は {top_hz} Hz より上にあります。"
        "200 Hz 以上で記録し、設定 max_frequency_hz を上げてください。"
    ),
    "identical": "{first} と {second} のデータが同一です。ファイルかチャンネルを確認してください。",
    "swapped": "{station} が中心のようですが、配置では {centre} が中心です。配置を修正してください。",
    "responses": (
        "センサーの周波数特性が {percent} % 異なり、長い波が正しく測れません。"
        "特性のそろったセンサーを使うか、一辺約 6 m の三角形を追加してください。"
    ),
    "hole": (
        "波長 {wavelength_m} m 付近に有効な点がありません。"
        "一辺約 {side_m} m の三角形アレイを追加してください。"
    ),
    "ambiguous": (
        "曲線が波長 {wavelength_m} m の線と異なる速度で交わります。高次モードか不整形地盤の"
        "可能性があります。別の大きさのアレイを追加するか、数 m 移動してください。"
    ),
    "uncertain_yet": "{name} の誤差はまだ {percent} % あります。観測を続けてください。",
    "uncertain": (
        "{name} の誤差は {percent} % で、時間を延ばしても減りません。"
        "一辺約 {side_m} m の三角形アレイを追加してください。"
    ),
    "interval": (
        "求まりません。{deep} が {shallow} より大きすぎて、深さ {depths} m の走時が定まりません。"
        "その深さはかなり硬い地盤です。曲線を逆解析してください。"
    ),
    "profile_too_deep": "分散曲線は波長 {reached_m} m までですが、この深さには {needed_m} m が必要です。より大きいアレイを追加してください。",
    "profile_too_shallow": "分散曲線は波長 {reached_m} m からですが、この深さには {needed_m} m 以下が必要です。より小さいアレイを追加してください。",
    "profile_uncertain": "AVS {depths} m の誤差が {percent} % を超えます。観測を延ばすか、大きさの違うアレイを追加してください。",
    "profile_other_peak": "速度構造の楕円率のピークは {peak_hz} Hz ですが、H/V のピークは {f0_hz} Hz です。深部が誤っているか不足しています。大きいアレイかボーリングの深度を加えるか、同時逆解析をしてください。",
    "profile_no_peak": "H/V は {f0_hz} Hz にピークがありますが、速度構造の楕円率にはピークがありません。分散曲線の届かない深さに速度境界があります。大きいアレイかボーリングの深度を加えるか、同時逆解析をしてください。",
    "joint_poor_fit": "最良の速度構造でも H/V と {percent} % ずれます。分散曲線が届かない深さの値は信頼せず、他の手法と比べてください。",
    "joint_no_peak": "H/V にピークがないため、基盤の深さはほとんど決まりません。",
    "joint_other_peak": "速度構造の H/V のピークは {model_hz} Hz、観測では {f0_hz} Hz です。基盤の深さは信頼できません。",
    "profile_poor_fit": "最良の速度構造でも分散曲線と {percent} % ずれ、誤差では説明できません。外れた点、モードの飛び、地盤の不均質を確認してください。",
    "hv_no_band": (
        "{rate_hz} Hz で {window_s} 秒の窓では H/V の帯域が足りません。"
        "窓を長くするか、サンプリング周波数か帯域を見直してください。"
    ),
    "hv_too_short": (
        "3 成分がそろった {window_s} 秒の窓がありません。観測を続けるか、窓を短くしてください。"
    ),
    "hv_all_rejected": "H/V に使える窓がありません。警告の内容を直してください。",
    "hv_few_windows": (
        "ピークの判定には {needed} 個の窓が必要ですが、{count} 個です。"
        "観測を続けるか、窓を短くしてください。"
    ),
    "hv_flat": "H/V に共振は見られません。{low_hz}-{high_hz} Hz に 2 を超えるピークがありません。",
    "hv_edge": (
        "H/V は帯域の端の {frequency_hz} Hz 付近で最大で、共振とはみなしません。"
        "風と傾きを防ぐか、帯域を広げてください。"
    ),
    "hv_unreliable": "H/V は SESAME の信頼性基準を満たしません。記録か窓を長くしてください。",
    "hv_unclear": "H/V のピークは SESAME の明瞭性 6 基準のうち {count} つを満たします。目安は 5 つです。",
    "hv_other_peaks": (
        "H/V は {frequencies_hz} Hz にもピークがあります。別の層、機械、設置の緩みが考えられます。"
        "他の観測点と比べてください。"
    ),
    "hv_dead": (
        "{station} は {seconds} 秒間、他の成分に比べてほとんど動いていないため除外しました。"
        "ケーブル、ゲイン、水平を確認してください。"
    ),
    "gap": "{station} の欠測 {seconds} 秒を除外しました。ケーブルと通信を確認してください。",
    "absent": "{station} はデータが少なすぎるため除外しました。通信を確認してください。",
    "flat": "{station} の動きがない {seconds} 秒を除外しました。ケーブルを確認してください。",
    "dead": "{station} は地動を記録していないため除外しました。ケーブルと電源を確認してください。",
    "clipped": (
        "{station} が振り切れた {seconds} 秒を除外しました。水平にするか、ゲインを下げてください。"
    ),
    "doubtful_clock": (
        "{station} の時刻が不確かな {seconds} 秒を除外しました。"
        "GPS アンテナを空の見える場所に置いてください。"
    ),
    "disturbed": "区間の {percent} % を乱れのため除外しました。人や機械を離してください。",
    "all_noisy": (
        "記録の {percent} % がセンサーごとのノイズです。しっかり設置して風を防いでください。"
    ),
    "noisy": "{station} のノイズは他の {times} 倍です。しっかり設置して風を防いでください。",
    "noisy_left_out": (
        "{station} はノイズが他の {times} 倍のため除外しました。しっかり設置して風を防いでください。"
    ),
    "reversed": "{station} の極性が逆のため補正しました。配線と上下の向きを確認してください。",
    "gain": "{station} のゲインは他の {ratio} 倍のため補正しました。レンジ設定を確認してください。",
    "clock": (
        "{station} の時計が {ms} ms ずれているため補正しました。"
        "GPS の同期とフィルター設定を確認してください。"
    ),
    "clock_far": (
        "{station} の時計が {seconds} 秒ずれているため補正しました。"
        "GPS を空の見える場所に 20 分置いてください。"
    ),
    "clock_lost": (
        "{station} は時計が隣と {seconds} 秒ずれているため除外しました。GPS を再同期してください。"
    ),
    "some_clock": (
        "{stations} のどれかの時計がずれていますが、記録からは特定できません。"
        "GPS の同期を確認するか、`onsite huddle` を実行してください。"
    ),
    "clocks": (
        "センサー間の位相が合いません。複数の時計がずれているか、配置が違います。"
        "GPS の同期と寸法を確認するか、`onsite huddle` を実行してください。"
    ),
    "clock_moved": "時計の飛びかずれのため、記録の {percent} % を除外しました。GPS を確認してください。",
    "own_clock_moved": (
        "{station} の時計の飛びかずれのため、記録の {percent} % を除外しました。"
        "GPS の同期を確認してください。"
    ),
    "clock_unsteady": "{station} は時計が飛ぶかずれていくため除外しました。GPS の同期を回復してください。",
    "one_sided": (
        "波は {degrees} 度の一方向から来ています。この配置なら測れますが、"
        "小さな時計のずれが効きます。全 GPS の同期を確認してください。"
    ),
    "line": (
        "直線アレイは波が全方向から来るときだけ正しく、それを確かめきれません。"
        "道路や機械の近くでは 1 台を直線から外してください。"
    ),
    "line_one_sided": (
        "波の到来方向が偏っていて、直線アレイでは測れません。1 台を直線から十分に外してください。"
    ),
    "disagreement": (
        "アレイ {first} と {second} が {low_hz}-{high_hz} Hz で最大 {percent} % 食い違います。"
        "両方の寸法を巻尺で確認してください。正しければ、ここで地盤が変化しています。"
    ),
    "truncated": (
        "メモリの上限のため、最後の {minutes} 分だけを解析しています。データはすべて残っています。"
        "残りは記録を分けて解析してください。"
    ),
    "done": "完了です。",
    "more_minutes": "あと約 {minutes} 分観測してください。",
    "fix_sensor": "センサー {station} を直してください。",
    "add_triangle": (
        "このアレイでは波長 {wavelength_m} m に届きません。一辺約 {side_m} m の三角形を追加してください。"
    ),
    "add_triangle_after": (
        "このアレイでは波長 {wavelength_m} m に届きません。あと {minutes} 分観測してから、"
        "一辺約 {side_m} m の三角形を追加してください。"
    ),
    "too_slow": "このアレイではあと {minutes} 分かかります。一辺約 6 m の三角形を追加してください。",
    "stopped_empty": "ここではデータが記録されませんでした。もう一度観測してください。",
    "stopped_short": "結果が出る前に停止しました。もう一度観測してください。",
    "stopped_early": "約 {minutes} 分早く停止しました。ここでもう一度観測すると完了します。",
    "stopped_uncertain": "{name} の誤差は {percent} % です。ここでもう一度観測すると小さくなります。",
    "stopped_disturbed": "ほぼ全区間に乱れか欠測がありました。もう一度観測してください。",
    "stopped_hv_short": "H/V に使える窓が足りません。",
    "freed": "波形はこの調査から削除され、{folder} にあります。この結果は保持されます。",
    "freed_fixed": (
        "この地点の波形は削除され、{folder} にあります。"
        "そちらで修正するか、新しい名前で記録してください。"
    ),
    "all_set_aside": "この地点のアレイはすべて除外中です。戻すか、追加してください。",
    "awaiting_analysis": "解析を待っています。",
    "awaiting_data": "全センサーのデータを待っています。",
    "already_recording": "{name} を観測中です。先に停止してください。",
    "name_taken": "{name} という地点はすでにあります。別の名前にしてください。",
    "stop_first": "このアレイは観測中です。停止してから除外してください。",
    "bad_name": (
        "地点名は 1 行で 1〜{count} 文字にしてください。空白やピリオドだけの名前は使えません。"
        "{name} 以外にしてください。"
    ),
    "bad_note": "メモは {count} 文字以内のテキストにしてください。",
    "bad_position": "緯度は ±90°、経度は ±180°、標高は ±10000 m の範囲で入力してください。",
    "bad_line": "測線には、互いに離れた 2〜{count} 個の点が必要です。",
    "too_many_struck": "すでに {count} か所を除いています。先にいくつか戻してください。",
    "bad_length": "長さは {low_m}〜{high_m} m にしてください。寸法と単位を確認してください。",
    "bad_triangle": (
        "{a_m}、{b_m}、{c_m} m では三角形になりません。"
        "最長の辺は他の 2 辺の和より短いはずです。測り直してください。"
    ),
    "sensor_count": "この配置には {needed} 台必要ですが、{count} 台選ばれています。",
    "bad_station": "センサー名は 1 行で 1〜{count} 文字にしてください。",
    "station_twice": "{station} が配置に 2 回あります。位置ごとに別のセンサーを選んでください。",
    "sensors_coincide": "{first} と {second} が同じ位置です。それぞれの位置を入力してください。",
    "next_steep": (
        "{first} と {second} の間の {length_m} m で、AVS {depths} m が"
        " {first_m_s} から {second_m_s} m/s に変わります。"
    ),
    "profile_no_reading": "逆解析には C13、C25、C40 のいずれかが必要です。",
    "profile_short_curve": "分散曲線の有効な範囲が狭く、逆解析できません。",
    "profile_unread": "{name} が求まっていないため、この平均値は示せません。",
    "profile_off": "逆解析は設定で無効になっています。",
    "profile_not_asked": "逆解析は未実行です。`onsite analyse --invert` で実行できます。",
    "profile_awaited": "速度構造を計算しています。",
    "profile_failed": "逆解析に失敗しました（{cause}）。経験則の値には影響しません。",
    "profile_interrupted": "逆解析が中断されました。書き出しか再起動で再実行します。",
    "next_gap": "最寄りの地点 {site} から {distance_m} m 離れています。",
    "next_first": "位置のわかる観測地点がまだありません。",
    "next_withheld": "{site} では AVS {depths} m が求まりませんでした。再観測してください。",
    "next_uncertain": "{site} の AVS {depths} m の誤差は {percent} % です。再観測してください。",
    "next_fault": "{site} の観測には不具合がありました。再観測してください。",
    "next_odd": (
        "{site} は {value_m_s} m/s ですが、周囲は約 {around_m_s} m/s です。再観測してください。"
    ),
    "no_key": "変更とダウンロードには班のキーが必要です。`onsite key` の QR コードを読み取ってください。",
}

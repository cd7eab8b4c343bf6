# Joins /job/frames into /job/film.mp4, and first renders any frame that is missing. Apply it after the shards:
#
#   kubectl wait --for=condition=complete --timeout=24h job/glrelay-render && kubectl apply -f film/film.yaml
apiVersion: batch/v1
kind: Job
metadata:
  name: glrelay-film
spec:
  backoffLimit: 2
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 7421
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: join
          # The server's image, built with --build-arg PACKAGES=ffmpeg.
          image: glrelay-film
          imagePullPolicy: IfNotPresent
          args: [render, /job/scene.glr, --out=/job/frames, --video=/job/film.mp4]
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: job, mountPath: /job}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: job
          persistentVolumeClaim: {claimName: glrelay-job}
        - name: tmp
          emptyDir: {}

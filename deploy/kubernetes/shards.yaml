# Renders /job/scene.glr to /job/frames in 16 shards. Each pod has a private server, so this needs no pool.
# The claim has to be one that several nodes can write to.
apiVersion: batch/v1
kind: Job
metadata:
  name: glrelay-render
spec:
  completionMode: Indexed
  # The same number as in --shard.
  completions: 16
  parallelism: 16
  # A pod that is run again skips the frames that are done.
  backoffLimit: 16
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 7421
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: render
          image: glrelay-server
          imagePullPolicy: IfNotPresent
          args: [render, /job/scene.glr, --out=/job/frames, --shard=$(SHARD)/16]
          env:
            - name: SHARD
              valueFrom:
                fieldRef: {fieldPath: "metadata.annotations['batch.kubernetes.io/job-completion-index']"}
            - {name: LP_NUM_THREADS, value: "2"}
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
